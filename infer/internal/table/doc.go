// Package table reads the columns that users hand in, checks them, and copies
// them straight into the layout in which compiled programs read them.
package table
