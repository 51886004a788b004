package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

// workbook is an unpacked file.
type workbook struct {
	*excelize.File
	maxBytes int64
}

// readSheet reads the named sheet of a workbook, or else the first that shows any values.
func readSheet(r io.Reader, name string, maxBytes int64) (_ *sheet, err error) {
	defer func() {
		if problem := recover(); problem != nil { // excelize trusts some indices in the file
			err = damaged(fmt.Errorf("%v", problem))
		}
	}()
	w, err := unpack(r, maxBytes)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	names := w.GetSheetList()
	if len(names) == 0 {
		return nil, errFormat
	}
	for _, candidate := range names {
		isVisible, _ := w.GetSheetVisible(candidate)
		isChosen := strings.EqualFold(candidate, name) || name == "" && isVisible
		if !isChosen {
			continue
		}
		s, err := w.sheet(candidate)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", candidate, err)
		}
		if name != "" || len(s.rows) > 0 {
			return s, nil
		}
	}
	if name == "" {
		return nil, fmt.Errorf("each of the sheets %q is empty or hidden; set Options.Sheet to read a hidden one", names)
	}
	return nil, fmt.Errorf("Options.Sheet is %q, want one of %q", name, names)
}

var errFormat = errors.New("the file is not a whole .xlsx workbook; save it as one without a password, or open a text with dataset.Open")

func damaged(err error) error { return fmt.Errorf("the file is damaged: %w", err) }

func tooLarge(maxBytes int64) error {
	return fmt.Errorf("it unpacks to more than %d bytes; raise Options.MaxUnpackedBytes, or save the table as CSV", maxBytes)
}

func unpack(r io.Reader, maxBytes int64) (*workbook, error) {
	packed, err := io.ReadAll(io.LimitReader(r, min(maxBytes, math.MaxInt64-1)+1))
	if err != nil {
		return nil, err
	}
	if int64(len(packed)) > maxBytes {
		return nil, tooLarge(maxBytes)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, errFormat
	}
	if err := checkParts(archive, maxBytes); err != nil {
		return nil, err
	}
	// With both limits the same, excelize writes no temporary files.
	file, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return nil, fmt.Errorf("%w (%w)", errFormat, err)
	}
	return &workbook{file, maxBytes}, nil
}

// checkParts adds up the declared sizes, which package zip enforces, and compares the checksums, which excelize ignores.
func checkParts(archive *zip.Reader, maxBytes int64) error {
	left := uint64(maxBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return tooLarge(maxBytes)
		}
		left -= part.UncompressedSize64
		content, err := part.Open()
		if err != nil {
			return damaged(err)
		}
		_, err = io.Copy(io.Discard, content)
		content.Close()
		if err != nil {
			return damaged(err)
		}
	}
	return nil
}

// part returns a file within the workbook, or nil.
func (w *workbook) part(name string) []byte {
	content, _ := w.Pkg.Load(strings.TrimPrefix(path.Clean(name), "/"))
	data, _ := content.([]byte)
	return data
}

// target returns the name of the first part that a part links to by the given id, or by a type with that ending.
func (w *workbook) target(from, idOrType string) string {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	folder, file := path.Split(from)
	xml.Unmarshal(w.part(folder+"_rels/"+file+".rels"), &list) // a link that is lost shows as a missing part
	for _, link := range list.Relationship {
		if link.ID != idOrType && path.Base(link.Type) != idOrType {
			continue
		}
		name := strings.ReplaceAll(link.Target, `\`, "/")
		if path.IsAbs(name) {
			return name
		}
		return folder + name
	}
	return ""
}

// sheetXML returns the part that holds the cells of a sheet, or nil.
func (w *workbook) sheetXML(name string) []byte {
	for _, s := range w.WorkBook.Sheets.Sheet {
		if s.Name == name {
			return w.part(w.target(w.target("", "officeDocument"), s.ID))
		}
	}
	return nil
}
