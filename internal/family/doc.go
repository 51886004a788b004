// Package family tells the rest of the library what a call of a density of package dist means.
//
// Each density states the requirements on its arguments beside the conditions that enforce them. They leave no
// trace in an ordinary graph. An [Inquiry] builds an operation once more with a mark for each, so that
// whoever follows a NaN or an infinity through it passes the mark of the requirement that is broken.
package family
