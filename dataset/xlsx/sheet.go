package xlsx

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheet is the stored values of a sheet, from its cell A1 to its last row that has any.
type sheet struct {
	name        string
	rows        [][]cell // each ends with its last value
	first, last int      // the columns in use, counted from 0
}

type cell struct {
	value    string
	isNumber bool
}

// cellBytes is what a cell, even an empty one, counts against the limit besides its value: about the least that one takes in a file.
const cellBytes = 15

func (w *workbook) sheet(name string) (*sheet, error) {
	s := &sheet{name: name, first: excelize.MaxColumns}
	rows, err := w.Rows(name)
	if err != nil {
		return nil, damaged(err)
	}
	defer rows.Close()
	var valueBytes int64
	for i := 0; rows.Next(); i++ {
		values, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, damaged(err)
		}
		valueBytes += s.add(i, values)
		if valueBytes+cellBytes*int64(len(s.rows))*int64(s.last+1) > w.maxBytes {
			return nil, tooLarge(w.maxBytes)
		}
	}
	if err := errors.Join(rows.Error(), s.markNumbers(w.sheetXML(name))); err != nil {
		return nil, damaged(err)
	}
	return s, nil
}

// add sets row i, and returns the length of its values.
func (s *sheet) add(i int, values []string) (size int64) {
	var row []cell
	for j, value := range values {
		if value != "" {
			row = append(row, make([]cell, j-len(row))...)
			row = append(row, cell{value: value})
			s.first, s.last = min(s.first, j), max(s.last, j)
			size += int64(len(value))
		}
	}
	if row != nil {
		s.rows = append(s.rows, make([][]cell, i-len(s.rows))...)
		s.rows = append(s.rows, row)
	}
	return size
}

// markNumbers reads the XML of the sheet again, for two things that excelize's rows do
// not tell: which values are numbers and not text, and whether a fault cut the rows short.
func (s *sheet) markNumbers(data []byte) error {
	if len(data) == 0 {
		return errors.New("the sheet is missing")
	}
	row, column := 0, 0 // counted from 1; an element that does not give its own follows the one before
	for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		element, _ := token.(xml.StartElement)
		switch element.Name.Local {
		case "row":
			given, _ := strconv.Atoi(attribute(element, "r"))
			if given != 0 && given <= row {
				return errors.New("its rows are out of order")
			}
			row, column = max(given, row+1), 0
		case "c":
			given, _, _ := excelize.CellNameToCoordinates(attribute(element, "r"))
			if given > 0 && given <= column {
				return errors.New("its cells are out of order")
			}
			column = max(given, column+1)
			s.setType(row-1, column-1, attribute(element, "t"))
		}
	}
}

func (s *sheet) setType(i, j int, cellType string) {
	if 0 <= i && i < len(s.rows) && j < len(s.rows[i]) {
		s.rows[i][j].isNumber = cellType == "" || cellType == "n"
	}
}

func attribute(element xml.StartElement, name string) string {
	i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		return ""
	}
	return element.Attr[i].Value
}

// fractions returns the columns, counted from the first in use, that store a number that is not whole.
func (s *sheet) fractions() map[int]bool {
	columns := map[int]bool{}
	for _, row := range s.rows {
		for j, c := range row {
			if !c.isNumber || columns[j-s.first] {
				continue
			}
			v, err := strconv.ParseFloat(c.value, 64)
			if err == nil && v != math.Trunc(v) {
				columns[j-s.first] = true
			}
		}
	}
	return columns
}

// csv returns the sheet as a rectangle of text, with one line for each row.
func (s *sheet) csv(decimal rune) []byte {
	var text []byte
	for _, row := range s.rows {
		for j := s.first; j <= s.last; j++ {
			if j > s.first {
				text = append(text, ',')
			}
			if j < len(row) && row[j].value != "" {
				text = append(text, row[j].field(decimal)...)
			}
		}
		text = append(text, '\n')
	}
	return text
}

var escaper = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ")

// The sizes between which a number is written without an exponent, as spreadsheets show it.
const smallestPlain, largestPlain = 1e-9, 1e21

// field gives a number its shortest digits, so that the stored 1.1000000000000001 and 2020.0 are the
// levels or names 1.1 and 2020. Text is always in quotes, so that it cannot pass for a comment.
func (c cell) field(decimal rune) string {
	v, err := strconv.ParseFloat(c.value, 64)
	if !c.isNumber || err != nil {
		return `"` + escaper.Replace(c.value) + `"`
	}
	format := byte('g')
	if smallestPlain <= math.Abs(v) && math.Abs(v) < largestPlain {
		format = 'f'
	}
	digits := strconv.FormatFloat(v, format, -1, 64)
	if decimal == ',' {
		return `"` + strings.Replace(digits, ".", ",", 1) + `"`
	}
	return digits
}
