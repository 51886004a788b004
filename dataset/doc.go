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
// [Table.Chunks] gives the same numbers for a file too large for memory.
//
// A file gives the same data however it was saved: with a byte-order mark, in
// UTF-16, with semicolons and decimal commas, quotes, stray spaces, empty rows, a
// title, comments, or a column of row names. Where it could be read in two ways,
// the error gives the line, the value and the field of [Options] that settles it.
// A missing cell is never read as zero. Columns that are not selected may hold anything.
//
// # Limits
//
// A row has at most 4 MiB and 100,000 fields, and reading stops as soon as one
// has more. [Indicators] and [Contrasts] take at most 1,000 levels.
package dataset
