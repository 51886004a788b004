// Package ir is the compiler's intermediate representation: a graph of
// primitive operations on float64 arrays, with exact derivatives.
//
// A primitive is an [Op]. Its constructor holds the shape rule, and its methods
// hold the kernel, the two derivative rules, and how an axis passes through it
// (see [Node.Follow]). Rules are written in primitives, so a derivative is an
// ordinary graph that can be differentiated again.
//
// Arrays are row-major. Primitives count axes from the end, -1 being the last,
// which lets every one of them run unchanged over extra leading axes.
//
// Constructors panic with an [*Error] on misuse; [Try] turns that into an error.
// [Graph.Under] does too, and also ends the work when its context does.
package ir
