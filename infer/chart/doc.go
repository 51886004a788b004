// Package chart draws the results of package infer with gonum/plot: a [Profile]
// curve, [Estimates] with their intervals, and the [Trace] of a search.
//
// Each function returns a plot to adjust and save, or an error for input that it
// cannot draw. The plots keep no reference to their input, and are laid out for
// a width of 6 inches or more:
//
//	p.Title.Text = "Port Pirie"
//	err = p.Save(6*vg.Inch, 4*vg.Inch, "profile.svg") // or .png, .pdf
//
// Where numbers differ by orders of magnitude, the axis is logarithmic on both
// sides of 0 and linear next to it. Finite numbers must be within ±1e300.
// The font covers Latin, Greek and Cyrillic letters. Names are never markup, in
// any format. A control character is drawn as its escape, such as \x1b. So is one that the font
// lacks, such as \u65e5 for 日, except in SVG and TeX, whose readers bring their own fonts.
package chart
