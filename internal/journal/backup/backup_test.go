package backup

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spillway/internal/journal"
)

func TestAStoppedBackupBlamesNoDiskAndLeavesNothing(t *testing.T) {
	dataDir, backups := t.TempDir(), t.TempDir()
	if err := os.CopyFS(dataDir, os.DirFS("../../../testdata/journal/format1")); err != nil {
		t.Fatal(err)
	}
	from, err := journal.OpenReader(dataDir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = from.Close() })
	ctx, stop := context.WithCancel(t.Context())
	stop()
	_, err = Write(ctx, from, dataDir, filepath.Join(backups, "new"))
	if left, _ := os.ReadDir(backups); err == nil || strings.Contains(err.Error(), "disk") || len(left) > 0 {
		t.Errorf("got %v, and it left %v", err, left)
	}
}
