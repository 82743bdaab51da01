package atlas

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"spillway/internal/textfile"
)

// The limits, each far above what a state's data needs.
const (
	maxFileBytes       = 16 << 30
	maxFeatures        = 20_000_000 // in a file, skipped or not
	maxPlaces          = 20_000_000
	maxPlaceText       = 1 << 30
	maxRoadVertices    = 50_000_000
	maxAreaVertices    = 10_000_000 // of the boundaries, and again of the congested areas
	maxFeatureVertices = 2_000_000
	maxCircles         = 100_000
	maxRadiusM         = 50_000
	maxToken           = 1 << 20
	maxRowBytes        = 8 << 20
	maxDepth           = 64
)

// strangers are the files that a GIS department is likely to send instead, by their first bytes.
var strangers = []struct{ start, what string }{
	{"\x00\x00\x27\x0a", "a shapefile"},
	{"PK\x03\x04", "a zip archive (a zipped shapefile, a geodatabase or KMZ)"},
	{"\x1f\x8b", "compressed with gzip"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (xls)"},
	{"SQLite format 3", "a GeoPackage or another SQLite database"},
	{"%PDF", "a PDF document"},
	{"PROJCS[", "a shapefile's projection (prj)"},
	{"GEOGCS[", "a shapefile's projection (prj)"},
	{"\x03", "a shapefile's table (dbf)"},
}

const mendExport = "export the layer as GeoJSON or CSV, in WGS 84 (EPSG:4326)"

// commentedJSON looks past the comments, since a CSV file may have such lines above its header.
var commentedJSON = regexp.MustCompile(`^((//.*\n|#.*\n|/\*(?s:.*?)\*/)\s*)+(\[\s*)?\{`)

// readFile passes each feature of a file to a function, whichever format it is in.
func readFile(path string, each func(*feature) error) (guess textfile.Guess, err error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return guess, textfile.Explain(err)
	case !info.Mode().IsRegular():
		return guess, errors.New("it is a folder (a geodatabase, perhaps) or a device, not a file: " + mendExport)
	case info.Size() > maxFileBytes:
		return guess, fmt.Errorf("it is over %d GB, the most that a map file may be: export only the site's region", maxFileBytes>>30)
	}
	file, err := os.Open(path)
	if err != nil {
		return guess, textfile.Explain(err)
	}
	defer file.Close()

	const headBytes = 4096
	text := bufio.NewReaderSize(file, headBytes)
	head, _ := text.Peek(headBytes) // an error comes again with the next read
	if err := checkFormat(head); err != nil {
		return guess, err
	}
	if encoding := textfile.Detect(head); encoding != nil {
		text = bufio.NewReaderSize(encoding.NewDecoder().Reader(text), headBytes)
		head, _ = text.Peek(headBytes)
	}
	return readText(path, text, bytes.TrimLeft(head, " \t\r\n\x1e"), each)
}

func readText(path string, text io.Reader, head []byte, each func(*feature) error) (guess textfile.Guess, err error) {
	switch {
	case len(head) == 0:
		return guess, errors.New("it is empty: " + mendExport)
	case head[0] == '<':
		return guess, errors.New("it is XML (KML or GML) or a web page: " + mendExport)
	case head[0] == '{' || head[0] == '[':
		return readGeoJSON(text, each)
	case commentedJSON.Match(head):
		return guess, errors.New("it is JSON that begins with a comment, which GeoJSON does not allow: remove the comment")
	}
	return readCSV(path, each)
}

func checkFormat(head []byte) error {
	if bytes.HasPrefix(head, []byte("PK")) && (bytes.Contains(head, []byte("[Content_Types].xml")) || bytes.Contains(head, []byte("xl/"))) {
		return errors.New("it is an Excel workbook (xlsx): save it as CSV UTF-8")
	}
	for _, s := range strangers {
		if bytes.HasPrefix(head, []byte(s.start)) {
			return fmt.Errorf("it is %s: %s", s.what, mendExport)
		}
	}
	return nil
}

// placed gives an error a position, unless it has one.
func placed(at position, err error) mistake {
	if m, ok := errors.AsType[mistake](err); ok {
		return m
	}
	return mistake{at, err}
}
