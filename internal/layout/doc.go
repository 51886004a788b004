// Package layout lets the rest of the module see inside a param.Param: its
// leaves, the reals that feed them, and the name and range of every entry.
package layout
