package dataset

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The scanner agrees with encoding/csv, wherever its buffer ends.
func FuzzScanner(f *testing.F) {
	for size := range uint8(24) {
		f.Add("a,\"b \"\"c\"\",\r\nd\",\r\n\r\n\"\",1,\"2\"\r\n3", size)
	}
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		plain := strings.ReplaceAll(text, "\r\n", "\n")
		r := csv.NewReader(strings.NewReader(text))
		r.FieldsPerRecord = -1
		want, err := r.ReadAll()
		if err != nil || strings.ContainsAny(plain, "\r#") {
			return
		}
		for _, record := range want {
			for j, field := range record {
				record[j] = strings.TrimFunc(field, isBlank)
			}
		}
		var got [][]string
		s := newScanner(strings.NewReader(text), dialect{',', '"'})
		s.buffer = s.buffer[:1+int(size)]
		for s.next() {
			var record []string
			for _, field := range s.fields {
				record = append(record, strings.ReplaceAll(string(field), "\r\n", "\n"))
			}
			if len(s.text) > 0 {
				got = append(got, record)
			}
		}
		require.NoError(t, s.err)
		require.Equal(t, want, got)
		if plain != "" {
			require.Equal(t, 1+strings.Count(strings.TrimSuffix(plain, "\n"), "\n"), s.lines)
		}
	})
}
