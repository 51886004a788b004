package workload

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/infer"
)

// Family is a model for any number of rows and, if it has one, any dimension.
type Family struct {
	Name, Title string
	Model       func(dim int) infer.Model
	// Rows returns a function that fills one row after another.
	Rows func(dim int, random *rand.Rand) func(row []float64)
	// Response tells that a row has a response y after its dim entries x.
	Response bool
	// Point, if not nil, replaces the default reals at which derivatives are timed.
	Point []float64
}

// Problem is a model with its data.
type Problem struct {
	Model infer.Model
	Data  infer.Data
	Table *mat.Dense // all columns of the data
	Point []float64  // reals at which to time derivatives
}

// Label names a problem in a table.
func (f Family) Label(rows, dim int) string {
	power := string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[int(math.Round(math.Log10(float64(rows))))])
	if dim == 1 {
		return fmt.Sprintf("%s, 10%s", f.Title, power)
	}
	return fmt.Sprintf("%s (%d), 10%s", f.Title, dim, power)
}

// Problem returns the problem of the given size, which is the same every time.
func (f Family) Problem(rows, dim int) Problem {
	p := Problem{Model: f.Model(dim), Point: f.Point}
	p.Data, p.Table = f.Draw(rows, dim, rand.New(rand.NewPCG(1, 2)))
	for i := len(p.Point); i < p.Model.Params.Size(); i++ {
		p.Point = append(p.Point, 0.3*math.Sin(float64(i+1)))
	}
	return p
}

// Draw returns random data, and the table that they are views of.
func (f Family) Draw(rows, dim int, random *rand.Rand) (infer.Data, *mat.Dense) {
	columns := dim
	if f.Response {
		columns++
	}
	table, fill := mat.NewDense(rows, columns, nil), f.Rows(dim, random)
	for i := range rows {
		fill(table.RawRowView(i))
	}
	switch {
	case f.Response:
		return infer.Data{"x": table.Slice(0, rows, 0, dim), "y": mat.Col(nil, dim, table)}, table
	case dim == 1:
		return infer.Data{"x": table.RawMatrix().Data}, table
	}
	return infer.Data{"x": table}, table
}
