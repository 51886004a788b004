// Package paramtree holds the terms in which package param describes the tree
// of a Param's value: its leaves and their paths. Packages above param get that
// description from package layout.
package paramtree
