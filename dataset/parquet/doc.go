// Package parquet reads Parquet files as tables of package [dataset].
//
// The table has the methods of any other, takes the same Selection, and can be
// joined to others by [dataset.Concat]. Only the selected columns are read, a page at a time.
//
//	type                  Vector, Matrix        Codes, Indicators, Contrasts
//	integer               exact, or an error    its digits
//	float of any width    exact                 its shortest digits
//	decimal               the nearest float64   its digits
//	boolean               0 or 1                false or true
//	string, enum          an error              the text
//	date                  an error              such as 2024-06-28
//
// A decimal that is a whole number counts as an integer. A field of a struct is
// named by its path, as in "site.height". Times, lists, maps and other types are
// an error only if they are selected.
//
// A null or NaN is a missing value, as is whatever Options.Missing lists, and
// Options.DropBadRows leaves such rows out. The other options are for text, and are ignored.
//
// Pages may be plain or compressed with Snappy, gzip, Zstandard, Brotli or raw LZ4.
// A file that is cut short or does not agree with itself is an error. Other damage
// can be seen only in pages to which the writer added a checksum.
package parquet
