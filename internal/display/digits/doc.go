// Package digits writes numbers with as many digits as mean something.
package digits
