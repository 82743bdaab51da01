package atlas

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const million = 1_000_000

// nenaFields is a whole address point, as a pattern for Fprintf. A field with no value is null.
const nenaFields = `DiscrpAgID=psap.sample.example DateUpdate=2026-01-05T10:00:00Z Effective Expire
	Site_NGUID=SSAP%[1]d@psap.sample.example Country=US State=CO County=Sample_County AddCode AddDataURI Inc_Muni=Town_%[2]d
	Uninc_Comm Nbrhd_Comm AddNum_Pre Add_Number=%[3]d AddNum_Suf St_PreMod St_PreDir=West St_PreTyp St_PreSep
	St_Name=Larkspur_%[4]d St_PosTyp=Lane St_PosDir St_PosMod LSt_PreDir=W LSt_Name=LARKSPUR_%[4]d LSt_Type=LN LSt_PosDir ESN=00311
	MSAGComm=TOWN_%[2]d Post_Comm=Town_%[2]d Post_Code=80%03[2]d Post_Code4 Building Floor Unit=Apartment_%[5]d Room Seat Addtl_Loc
	LandmkName Mile_Post Place_Type=residence Placement=Structure Long=%.7[6]f Lat=%.7[7]f Elev`

// writeMillion writes 20,000 streets in 200 towns, in no order, without holding them in memory.
func writeMillion(b *testing.B, asCSV bool) string {
	b.Helper()
	var names, cells, properties []string
	for field := range strings.FieldsSeq(nenaFields) {
		name, value, _ := strings.Cut(field, "=")
		value = strings.ReplaceAll(value, "_", " ")
		names, cells = append(names, name), append(cells, value)
		if value == "" {
			value = "null"
		} else if value[0] != '%' {
			value = `"` + value + `"`
		}
		properties = append(properties, `"`+name+`": `+value)
	}
	head, row, between, tail := strings.Join(names, ",")+"\r\n", strings.Join(cells, ","), "\r\n", ""
	if !asCSV {
		head, row, between, tail = `{"features":[`, geoFeature(strings.Join(properties, ", "), "Point", "[%.7[6]f, %.7[7]f]"), ",\n", "]}"
	}
	file, err := os.Create(filepath.Join(b.TempDir(), "million"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out, r := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	for i := range million {
		street := r.IntN(20_000)
		fmt.Fprint(out, head)
		fmt.Fprintf(out, row, i, street%200, 1+r.IntN(9999), street, r.IntN(40), -105+r.Float64()/2, 38.5+r.Float64()/2)
		head = between
	}
	fmt.Fprint(out, tail)
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

// BenchmarkLoad reports the peak of the whole process, on Linux: run one format at a time.
func BenchmarkLoad(b *testing.B) {
	for _, format := range []string{"CSV", "GeoJSON"} {
		b.Run(format, func(b *testing.B) {
			path := writeMillion(b, format == "CSV")
			for b.Loop() {
				if a := load(b, Settings{Addresses: []string{path}}); len(a.places.all) != million {
					b.Fatal(a.Notes())
				}
			}
			if info, err := os.Stat(path); err == nil {
				b.ReportMetric(float64(info.Size())/1e6, "file-MB")
			}
			status, _ := os.ReadFile("/proc/self/status")
			if peak := regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status); peak != nil {
				kibibytes, _ := strconv.ParseFloat(string(peak[1]), 64)
				b.ReportMetric(kibibytes*1024/1e6, "peak-MB")
			}
		})
	}
}
