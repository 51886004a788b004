// Package paramtest checks that a param.Param, custom or not, keeps its laws.
package paramtest
