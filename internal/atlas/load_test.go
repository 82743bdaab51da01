package atlas

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"spillway/internal/call"
)

func geoFeature(properties, kind, coordinates string) string {
	return fmt.Sprintf(`{"type":"Feature","properties":{%s},"geometry":{"type":%q,"coordinates":%s}}`, properties, kind, coordinates)
}

func collection(features ...string) string {
	return `{"type":"FeatureCollection","features":[` + "\n" + strings.Join(features, ",\n") + "\n]}\n"
}

func utf16(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return encoded
}

const (
	elm      = `"Add_Number":12,"St_PreDir":"W","St_Name":"Peña","St_PosTyp":"St","Inc_Muni":"Northfield"`
	elmPoint = `[-104.7,38.9]`
)

var (
	oneAddress = geoFeature(elm, "Point", elmPoint)

	waysToWriteAnAddress = map[string]string{
		"collection":     collection(oneAddress),
		"bare feature":   oneAddress,
		"array":          "[" + oneAddress + "]",
		"lines":          oneAddress + "\r\n" + oneAddress + "\r\n",
		"RFC 8142":       "\x1e" + oneAddress + "\n",
		"BOM":            "\ufeff" + collection(oneAddress),
		"UTF-16":         utf16(collection(oneAddress)),
		"Windows-1252":   strings.ReplaceAll(oneAddress, "ñ", "\xf1"),
		"escapes":        strings.ReplaceAll(geoFeature(elm+`,"note":"a \"b\" \\","more":{"x":[1,{}]}`, "Point", elmPoint), "ñ", `\u00f1`),
		"small letters":  geoFeature(`"add_number":"12","st_predir":"W","ST_NAME":"Peña","st_postyp":"St","inc_muni":"Northfield"`, "Point", elmPoint),
		"real number":    strings.Replace(oneAddress, "12", "12.0", 1),
		"nulls":          geoFeature(`"Unit":null,"St_PosDir":"<Null>","Floor":" ","Room":NaN,`+elm, "Point", elmPoint),
		"height":         geoFeature(elm, "Point", "[-104.7,38.9,1900.5,null]"),
		"multipoint":     geoFeature(elm, "MultiPoint", "[[-104.7,38.9]]"),
		"keys reversed":  `{"features":[{"geometry":{"coordinates":[-104.7,38.9],"type":"Point"},"properties":{` + elm + `},"type":"Feature"}],"type":"FeatureCollection"}`,
		"NAD83":          `{"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::4269"}},"features":[` + oneAddress + `]}`,
		"CRS84":          `{"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}},"features":[` + oneAddress + `]}`,
		"no geometry":    `{"type":"Feature","geometry":null,"properties":{"Lat":38.9,"Long":-104.7,` + elm + `}}`,
		"OpenAddresses":  geoFeature(`"hash":"a1","number":"12","street":"W Peña St","unit":"","city":"Northfield"`, "Point", elmPoint),
		"legacy names":   "Add_Number,LSt_PreDir,LSt_Name,LSt_Type,MSAGComm,Inc_Muni,Lat,Long\n12,W,Peña,St,Northfield,Unincorporated,38.9,-104.7\n",
		"Excel":          "\ufeffAddress points;;;\r\nFull Address;City;Latitude;Longitude\r\n12 W Peña St;Northfield;38,9;-104,7\r\n",
		"Excel UTF-16":   utf16("address\tlng\tlat\r\n12 W Peña St, Northfield\t-104.7\t38.9\r\n"),
		"X and Y":        "X,Y,house_number,street,city\n-104.7,38.9,12.0,W Peña St,Northfield\n",
		"State Plane by": "X,Y,Lat,Long,address,city\n3220000,1400000,38.9,-104.7,12 W Peña St,Northfield\n",
		"street's name":  "number,predir,street,street_type,city,lat,lon\n12,W,Peña,St,Northfield,38.9,-104.7\n",
		"whole street":   "number,predir,street,street_type,city,lat,lon\n12,West,W Peña St,Street,Northfield,38.9,-104.7\n",
		"unknown parts":  "Add_Number,Way,St_Name,Sort,FullAddr,city,lat,lon\n12,W,Peña,St,12 W Peña St,Northfield,38.9,-104.7\n",
		"street line":    "street,city,lat,lon\n12 W Peña St,Northfield,38.9,-104.7\n",
		"only a name":    "name,city,lat,lon\n12 W Peña St,Northfield,38.9,-104.7\n",
		"WKT":            "WKT,address,city\nSRID=4326;POINT Z (-104.7 38.9 1900),12 W Peña St,Northfield\n",
	}
)

func TestWaysToWriteAnAddress(t *testing.T) {
	want := call.Landmark{
		Address: call.Address{HouseNumber: "12", Street: "W Peña St", Community: "Northfield"}, Point: call.Point{Lat: 38.9, Lon: -104.7},
	}
	for name, text := range waysToWriteAnAddress {
		t.Run(name, func(t *testing.T) {
			a := load(t, Settings{Addresses: files(t, text)})
			got, _ := a.Nearest(want.Point)
			if diff := cmp.Diff(want, got); diff != "" || len(a.Notes()) > 0 && name != "Windows-1252" {
				t.Error(diff, a.Notes())
			}
		})
	}
}

func TestAnotherCodePageIsNotMisreadSilently(t *testing.T) {
	for _, way := range []string{"collection", "X and Y"} {
		inDOS := strings.ReplaceAll(waysToWriteAnAddress[way], "ñ", "\xa4")
		notes := load(t, Settings{Addresses: files(t, inDOS)}).Notes()
		if len(notes) != 1 || !strings.Contains(notes[0], ":2: the file is not UTF-8") || !strings.Contains(notes[0], "save it as UTF-8") {
			t.Errorf("%s: got %q", way, notes)
		}
	}
}

func TestEveryNENAField(t *testing.T) {
	a := load(t, Settings{Addresses: files(t, geoFeature(`"AddNum_Pre":"N","Add_Number":12,"AddNum_Suf":"1/2","St_PreMod":"Old",
		"St_PreDir":"North","St_PreTyp":"Avenue","St_PreSep":"of the","St_Name":"Pines","St_PosTyp":"Loop","St_PosDir":"East",
		"St_PosMod":"Extension","Building":"C","Floor":2,"Unit":"Suite 9","Uninc_Comm":"Fernby","Post_Comm":"Northfield",
		"County":"Sample County","State":"MA","Post_Code":1099,"Country":"US","LandmkName":"Pine  Hall"`, "Point", "[-72.5,42.3]"))})
	got, _ := a.Nearest(call.Point{Lat: 42.3, Lon: -72.5})
	want := call.Address{
		HouseNumber: "N12 1/2", Street: "Old North Avenue of the Pines Loop East Extension", Detail: "Bldg C Floor 2 Suite 9",
		Community: "Fernby", County: "Sample County", State: "MA", PostalCode: "01099", Country: "US", Landmark: "Pine Hall",
	}
	if diff := cmp.Diff(want, got.Address); diff != "" {
		t.Error(diff)
	}
}

func TestRefusals(t *testing.T) {
	const head = "address,state,lat,lon\n"
	point := func(coordinates string) string { return collection(geoFeature(elm, "Point", coordinates)) }
	system := func(name string) string {
		return `{"features":[` + oneAddress + `],"crs":{"type":"name","properties":{"name":"` + name + `"}}}`
	}
	for _, test := range []struct{ text, want string }{
		{"", ": it is empty"},
		{collection(), ": it has no entries"},
		{"\x00\x00\x27\x0a\x00\x00\x00\x00", ": it is a shapefile"},
		{"PK\x03\x04roads.shp", ": it is a zip archive"},
		{"PK\x03\x04[Content_Types].xml", ": it is an Excel workbook (xlsx)"},
		{"SQLite format 3\x00", ": it is a GeoPackage"},
		{`<?xml version="1.0"?><kml/>`, ": it is XML (KML"},
		{"// exported on Monday\r\n" + collection(oneAddress), ": it is JSON that begins with a comment"},
		{"/* exported\n * on Monday */\n# by GIS\n[ " + oneAddress + "]", ": it is JSON that begins with a comment"},
		{"# exported on Monday\n[address],[city]\n1 Elm St,Northfield\n", ":2: no columns hold the coordinates"},
		{`{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}`, ":1: feature 1: it is Esri JSON"},
		{`{"type":"Topology","arcs":[]}`, ":1: it is TopoJSON"},
		{`{"error":{"code":499}}`, ":1: it is JSON but not GeoJSON"},
		{`{"features":[` + oneAddress + `],"properties":{"exceededTransferLimit":true}}`, ":1: the service that made it left features out"},
		{strings.TrimSuffix(collection(oneAddress, oneAddress), "}}\n]}\n"), ":3: feature 2: the file ends in the middle"},
		{strings.Replace(collection(oneAddress, oneAddress), "},\n", "}\n", 1), `:3: feature 1: the JSON has "{\"type\":\"Fea" where a comma`},
		{`{"a":` + strings.Repeat("[", 100), ":1: the JSON is nested over 64 deep"},
		{`{"a":"` + strings.Repeat("x", maxToken), ":1: a value is over 1024 kB"},
		{point("[3220000.5,1400000]"), ":2: feature 1: x 3220000.5, y 1400000.0 are projected coordinates (State Plane, UTM or Web Mercator)"},
		{point("[-11655000,4707000]"), ":2: feature 1: x -11655000.0, y 4707000.0 are projected"},
		{system("EPSG:2232"), `:1: its coordinate system, "EPSG:2232", is projected`},
		{system("EPSG:4267"), ":1: its coordinates are NAD27"},
		{point("[38.9,-104.7]"), ":2: feature 1: latitude -104.7 and longitude 38.9 are swapped"},
		{point("[28,-81]"), ":2: feature 1: latitude -81 and longitude 28 look swapped"},
		{head + "1 Elm St,,-52.7,47.6\n", ":2: latitude -52.7 and longitude 47.6 look swapped"},
		{head + "1 Elm St,CO,38.9,104.7\n", ":2: longitude 104.7 has lost its minus sign"},
		{head + "1 Elm St,,38.9,-104.7\n2 Elm St,,38.9,104.8\n", ":3: longitude 104.8 has lost the minus sign"},
		{head + "1 Elm St,,38.9,104.7\n2 Elm St,,38.9,-104.8\n", ":2: longitude 104.7 has lost the minus sign"},
		{head + "1 Elm St,,38934,-104.7\n", ":2: latitude 38934, longitude -104.7 is out of range"},
		{head + "1 Elm St,,38°56'N,104°43'W\n", `:2: "38°56'N" and "104°43'W" are not a latitude and a longitude`},
		{head + "1 Elm St,,38,9,-104,7\n", ":2: the row has 6 cells"},
		{head + "1 Elm St,,0,0\n", ":2: 1 of its 1 entries have no coordinates"},
		{head + "1 Elm St,,38.9,-104.7\n" + strings.Repeat("2 Elm St,,,\n", 101), ":3: 101 of its 102 entries have no coordinates"},
		{"address,city\n1 Elm St,Northfield\n", ":1: no columns hold the coordinates"},
		{"site,lat,lon\n1 Elm St,38.9,-104.7\n", ":2: 1 of its 1 entries have no street and no name"},
		{"address,wkt\n1 Elm St,POINT (-104.7 38\n", ":2: the well-known text is cut short"},
		{point("[-104.7]"), ":2: feature 1: a position has one number"},
		{point(`["west",38.9]`), `:2: feature 1: the coordinate "west" is not a number`},
		{point("[[-104.7,38.9]]"), ":2: feature 1: the coordinates are not nested"},
		{geoFeature(elm, "LineString", "[[-104.7,38.9],[0,0]]"), ":1: feature 1: it has a vertex at 0,0"},
	} {
		paths := files(t, test.text)
		if _, err := Load(Settings{Addresses: paths}); err == nil || !strings.HasPrefix(err.Error(), paths[0]+test.want) {
			t.Errorf("%.60q: got %v, want %s", test.text, err, test.want)
		}
	}
}

func TestEachFileHasItsError(t *testing.T) {
	folder := t.TempDir()
	_, err := Load(Settings{Addresses: []string{folder, folder + "/missing"}, Congested: files(t, geoFeature("", "Point", elmPoint))})
	lines := strings.Split(fmt.Sprint(err), "\n")
	for i, want := range []string{"it is a folder", "check the path", "a point needs a radius"} {
		if len(lines) != 3 || !strings.Contains(lines[i], want) {
			t.Fatalf("no %q in %v", want, err)
		}
	}
}

func TestFilesThatDisagree(t *testing.T) {
	for _, test := range []struct {
		first, second string
		blamed        int
		want          string
	}{
		{"38.9,-104.7", "38.9,104.7", 1, "has lost the minus sign"},
		{"38.9,104.7", "38.9,-104.7", 0, "has lost the minus sign"},
		{"48.1,11.5", "11.5,48.1", 1, "are swapped, here or in"},
		{"38.9,-104.7", "28,-81", 1, "it lies 2500 km from"},
	} {
		paths := files(t, "name,lat,lon\nA,"+test.first, "name,lat,lon\nB,"+test.second)
		_, err := Load(Settings{Addresses: paths})
		if got := fmt.Sprint(err); !strings.HasPrefix(got, paths[test.blamed]+":2: ") || !strings.Contains(got, test.want) || strings.Contains(got, "\n") {
			t.Errorf("%v: %v", test, err)
		}
	}
}

func TestPlacesThatAreTrulyEast(t *testing.T) {
	for _, rows := range []string{"A,AK,52.8,173.2\nB,AK,51.9,-176.6", "A,GU,13.4,144.7", "A,WA,-31.9,115.8", "A,,51.5,0.1\nB,,51.5,-0.1"} {
		if _, err := Load(Settings{Addresses: files(t, "name,state,lat,lon\n"+rows)}); err != nil {
			t.Error(err)
		}
	}
}

func TestNotes(t *testing.T) {
	paths := files(t, "address,lat,lon\n1 Elm St,38.9,-104.7\n2 Elm St,0,0\n,38.9,-104.7\n3 Elm St,,\n4 Elm St,38.9,0\n",
		collection(oneAddress, geoFeature(elm, "Point", "[]"), geoFeature(elm, "Point", `["NaN","NaN"]`), geoFeature(elm, "LineString", "[[-104.7,38.9],[-104.8,38.9]]")))
	want := []string{
		paths[0] + ":3: skipped 3 entries with no coordinates, or 0,0, of which this is the first",
		paths[0] + ":4: skipped 1 entry with no street and no name",
		paths[1] + ":3: feature 2: skipped 2 entries with no coordinates, or 0,0, of which this is the first",
		paths[1] + ":5: feature 4: skipped 1 entry with a line or a polygon in place of a point",
	}
	if diff := cmp.Diff(want, load(t, Settings{Addresses: paths}).Notes()); diff != "" {
		t.Error(diff)
	}
}

// FuzzGeoJSON checks that where the reads happen to end makes no difference.
func FuzzGeoJSON(f *testing.F) {
	for _, text := range waysToWriteAnAddress {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		read := func(from io.Reader) (seen []string, failed bool) {
			_, err := readGeoJSON(from, func(f *feature) error {
				seen = append(seen, fmt.Sprint(*f))
				return nil
			})
			return seen, err != nil
		}
		whole, failed := read(strings.NewReader(text))
		bytewise, failedBytewise := read(iotest.OneByteReader(strings.NewReader(text)))
		if diff := cmp.Diff(whole, bytewise); diff != "" || failed != failedBytewise {
			t.Error(diff, failed, failedBytewise)
		}
	})
}

// FuzzLoad checks that a file is refused by its path, or else can be drawn.
func FuzzLoad(f *testing.F) {
	for _, text := range waysToWriteAnAddress {
		f.Add(text, uint8(0))
	}
	f.Add(crossroads, uint8(1))
	f.Add(collection(square("A", 0, 0, 2, 2), square("A", 1, 1, 3, 3)), uint8(2))
	f.Add("name,wkt\nA,\"MULTIPOLYGON(((-104.8 38.8,-104.6 38.8,-104.7 39,-104.8 38.8)))\"", uint8(2))
	f.Add("name,lat,lon,radius\nA,38.9,-104.7,50", uint8(3))
	f.Fuzz(func(t *testing.T, text string, layer uint8) {
		var s Settings
		paths := files(t, text)
		*[]*[]string{&s.Addresses, &s.Roads, &s.Boundaries, &s.Congested}[layer%4] = paths
		a, err := Load(s)
		if err != nil && !strings.HasPrefix(err.Error(), paths[0]+":") && !strings.HasPrefix(err.Error(), "jurisdiction") {
			t.Error(err)
		}
		nearest, _ := a.Nearest(larkspur)
		territory, _ := a.Territory(larkspur)
		if _, err := json.Marshal([]any{nearest, territory, a.Around(larkspur, 20_000)}); err != nil {
			t.Error(err)
		}
	})
}
