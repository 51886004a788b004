// Package dist gives log-densities and log-probabilities as nodes of package graph, one value per row.
//
// Each function takes the observation x first, then the parameters, under
// gonum's names where gonum has the distribution. Any argument may be a node or
// plain numbers, as long as one is a node:
//
//	dist.StudentsT(x, mu, sigma, 4)
//
// Normalising constants are included, so the values of different distributions
// can be compared and mixed.
//
// # Censoring and truncation
//
// Each distribution D of one number has DLogCDF, which is log P(X ≤ x), and
// DLogSurvival, which is log P(X > x), with the arguments of D. Their x may be any
// number: beyond either end of the support, as at ±Inf, they are 0 or −Inf and
// have derivatives of 0. A discrete distribution rounds x down.
//
// [RightCensored], [LeftCensored], [Truncated], [ZeroInflated] and [Hurdle] take the node that
// a density returned, and use those tails to make another density of it:
//
//	dist.RightCensored(dist.Truncated(dist.Weibull(time, k, lambda), entry, math.Inf(1)), alive)
//
// # Shapes
//
// Arguments broadcast as in NumPy. A [Vector] keeps its entries on the last axis
// and a [Matrix] on the last two; the axes before those broadcast, and are the
// shape of the result. To set N rows against K components, as [Mixture] needs,
// give x an axis of length 1:
//
//	dist.Normal(graph.Reshape(x, -1, 1), mu, sigma)         // (N, 1), (K), (K) → (N, K)
//	dist.MultiNormal(graph.Reshape(x, -1, 1, d), mu, sigma) // (N, 1, d), (K, d), (K, d, d) → (N, K)
//
// # Edges
//
//   - An x outside the support, which an infinite x always is, gives −Inf. The
//     derivatives of that row are finite and mean nothing.
//   - An x that is NaN gives NaN.
//   - A parameter outside its range gives NaN, whatever x is. Parameters must be
//     finite unless the function says otherwise.
//   - On the edge of the support a density is its limit. With a shape of exactly 1
//     there, as in Gamma(0, 1, beta), the derivative in that shape is −Inf.
//   - Probabilities that must add up to 1 may miss it by 1e-8.
//   - Counts and categories have no derivatives.
//
// Misuse, such as a nil node or shapes that do not fit, panics with a
// [*graph.Error] that names the distribution and the parameter. [graph.Compile]
// and [graph.Try] return it as an error.
//
// # Accuracy
//
// Values, gradients and Hessians keep their accuracy in the tails, at zero
// counts, at counts and shapes as large as 1e15, and where one distribution
// tends to another. The square of a standardised value, (x − mu)/sigma, must not
// overflow: beyond 1e154 the result is −Inf.
//
// The logarithms of both tails keep 12 digits, apart from the effect of rounding their arguments,
// and have derivatives up to the third in every real argument. A derivative that is far smaller than the
// terms it is made of has their absolute error instead, as does that in the size of a nearly Poisson
// negative binomial at counts above 1e5.
package dist
