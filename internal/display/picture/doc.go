// Package picture saves the plots of the examples and the documentation.
package picture
