// Package xlsx reads a sheet of an Excel workbook as a table of package [dataset].
//
// The table has the methods of any other, takes the same Selection, and can be
// joined to others by [dataset.Concat]. Its header, titles, notes and totals are
// found as in a CSV file. Where an error, a report or an option speaks of a
// line, that is the row of the sheet. The column "#1" is the first that is in use.
//
// A cell gives the value that is stored, whatever its format shows:
//
//	cell                        value
//	a number, 12.5% or $3.10    0.125 or 3.1, to the last bit
//	a date or a time            Excel's count of days
//	TRUE or FALSE               1 or 0
//	a formula                   its saved result; empty if it was never computed
//	an error such as #DIV/0!    missing
//	text                        the text, or the number that it spells
//
// Hidden rows and columns are read. Of merged cells, only the first has a value.
//
// The sheet is read once and kept in memory. Options.MaxUnpackedBytes limits its size.
package xlsx
