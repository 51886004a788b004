// Package numbers turns the arrays that users hand in into flat floats and a shape.
package numbers
