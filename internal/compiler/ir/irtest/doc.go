// Package irtest draws random graphs, for tests that compare two ways of computing one thing.
package irtest
