package infer

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// WriteCSV writes estimates in UTF-8 under the header Name,Value,StdErr,Lower,Upper.
// Numbers have the digits needed to read them back exactly, and those that are
// not finite are NaN, Inf and -Inf, as R and pandas read them.
//
// Every name is quoted. Since quotes do not stop a spreadsheet from interpreting
// a cell, an apostrophe goes before a name that could be taken for a formula,
// number, date, truth value or missing value, such as =A1, 007, MARCH1, TRUE or
// NA. Removing one leading apostrophe always restores the name.
func WriteCSV(w io.Writer, estimates []Estimate) error {
	b := bufio.NewWriter(w) // it keeps the first error for Flush
	b.WriteString("Name,Value,StdErr,Lower,Upper\n")
	for _, e := range estimates {
		name := e.Name
		if notText.MatchString(name) {
			name = "'" + name
		}
		b.WriteString(`"` + strings.ReplaceAll(name, `"`, `""`) + `"`)
		for _, v := range []float64{e.Value, e.StdErr, e.Lower, e.Upper} {
			b.WriteString("," + strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+"))
		}
		b.WriteByte('\n')
	}
	if err := b.Flush(); err != nil {
		return fmt.Errorf("infer: WriteCSV: %w", err)
	}
	return nil
}

// notText matches whatever does not start as a parameter's name does, the words
// that stand for values, and a month followed by numbers.
var notText = regexp.MustCompile(`(?i)^(?:[^\pL_\[]` +
	`|(?:true|false|n/?a|nan|null|none|inf|infinity)\s*$` +
	`|(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)` +
	`[-/.,\s]*\d[-/.,:\s\d]*(?:[ap]m)?$)`)
