// Package formula writes a likelihood as text, in Go's expression syntax:
//
//	formula.LogLik(`
//		eta := MatMul(x, beta) + u[herd]
//		BinomialLogit(cases, size, eta)`)
//
// It builds the graph that the calls would, so it costs nothing when the model is fitted.
//
// # Syntax
//
// A formula is any number of definitions, name := value, and then its result, each on
// its own line or after a semicolon. As in Go, a line goes on only if it ends with an
// operator, a comma or an opening bracket, and // starts a comment.
//
//	a + b, a - b, a * b, a / b, -a    entry by entry; a power is Pow(a, b)
//	a < b, <=, >, >=, ==, !=          1 or 0
//	a && b, a || b, !a                1 or 0; anything but 0 is true
//	x[2], x[-1]                       an entry along the first axis, counted from 0 or from the end
//	x[1:3], x[1:], x[:-1]             a range, without its end
//	u[group]                          the entries at the positions in an array, such as a column of codes
//	x[:, 0], x[i, 1:]                 the same along several axes
//	table[a, b]                       for arrays a and b, the entries at each pair of positions
//	len(x), len(x[0])                 the length of the first axis, and of the second
//	[]float64{1, 2}, []int{0, 2}      a vector of numbers
//
// Numbers are real, so 1/2 is 0.5. An axis, a length or a bound of a range must be a
// whole number, made from numbers and len by arithmetic.
//
// # Names
//
// A name is a definition, a parameter or a column. A definition hides the others, and using a
// name that is both a parameter and a column is an error. Pi, Inf, true and false have their
// usual values unless they name something else. The parts of a nested parameter are noise.sd or pair[0],
// and a Param that is not a NamedTuple is called value. Any name may be put in double
// quotes, as "body mass" must be.
//
// # Functions
//
// The functions are those of packages [graph], [dist] and [functions] under their Go names, with or
// without the package's. Those that take a graph, such as Eye, go without it. A formula can call
// nothing else. Recursions stay in Go, where the step of a [graph.Scan] can use [Over].
//
// # Errors and limits
//
// A fault in a formula is a [*graph.Error] that gives its line and column, counted from 1.
// It is returned by the call that runs the formula, such as [infer.MLE].
//
// A formula has at most 16,384 bytes, its brackets nest at most 64 deep, and its arrays have at most 64 axes.
// Its functions may make 32,768 operations in all, and tables of 2²⁴ numbers, with 16 more for each entry of the
// parameters and columns that it uses.
//
// Within those limits a short text can still ask for hours of work, so give a formula from a stranger
// a context with a deadline. An array that does not fit the memory is an error before it is allocated.
package formula
