// Package dataset reads CSV and TSV files into the data of package infer.
//
// [Open] finds a file's encoding, delimiter and header. A [Selection] then says
// which columns the model sees, and in what form:
//
//	table, err := dataset.Open("trial.csv", nil)
//	…
//	data, report, err := table.Data(dataset.Selection{
//		"y":    dataset.Vector("recovery"),
//		"x":    dataset.Matrix("age", "dose"),
//		"site": dataset.Codes("hospital"),
//	})
//
// [Table.Chunks] gives the same numbers for a file too large for memory, and
// [Concat] makes one table of many files. Package dataset/parquet opens Parquet.
//
// # What is guessed
//
// A text has few possible readings: a delimiter and a quote, a line for the
// header, and a decimal mark. Each is tried on the file, and those that its
// lines speak against are ruled out. The reading that is left must then account
// for every line, as the header, a row, or an entry of Report.Skipped. If a
// number could have two values, or a line could be a row or not, the file is
// refused, and the error's first option gives the likelier table.
//
// A missing cell is never read as zero. Columns that are not selected may hold anything.
//
// # Limits
//
// A row has at most 4 MiB and 100,000 fields, and reading stops as soon as one
// has more. [Indicators] and [Contrasts] take at most 1,000 levels.
package dataset
