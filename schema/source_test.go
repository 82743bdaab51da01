package schema_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// inspect visits the source of one of our packages, for what reflection cannot list: constants and routes.
func inspect(t *testing.T, importPath string, visit func(ast.Node)) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("..", strings.TrimPrefix(importPath, "spillway/"), "*.go"))
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			visit(node)
		}
	}
}

// literals returns those of the expressions that are strings.
func literals(expressions ...ast.Expr) (all []string) {
	for _, e := range expressions {
		if literal, ok := e.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			all = append(all, text)
		}
	}
	return all
}

func nameOf(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}

// differences says what only one of the code and the files has.
func differences(where string, code, files []string) (faults []string) {
	files = slices.Clone(files)
	for _, item := range code {
		if i := slices.Index(files, item); i >= 0 {
			files = slices.Delete(files, i, i+1)
		} else {
			faults = append(faults, where+": the files lack "+item)
		}
	}
	for _, item := range files {
		faults = append(faults, where+": the code lacks "+item)
	}
	return faults
}
