// Gumbel estimates the sea level that Port Pirie, South Australia, can expect to
// be passed once in a hundred years.
//
// The data are the highest level of each year from 1923 to 1987, in metres,
// from R's evd package and Coles (2001). To fit yearly maxima of your own:
//
//	go run ./examples/gumbel -csv floods.csv -columns discharge
//
// With -plot FILE it also draws the level against its return period.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/examples/internal/cli"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/picture"
	"github.com/paramcook/paramcook/param"
)

//go:embed portpirie.csv
var portPirie string

var model = infer.Model{
	Params: param.NamedTuple(
		param.Field("mu", param.Real()),
		param.Field("beta", param.RealPositive()),
	),
	LogLik: func(p param.Nodes, d infer.Columns) *graph.Node {
		return dist.Gumbel(d.Get("level"), p.Get("mu"), p.Get("beta"))
	},
}

// level100 is the 0.99 quantile of the yearly maximum.
func level100(p param.Nodes) *graph.Node {
	return graph.Sub(p.Get("mu"), graph.Mul(p.Get("beta"), math.Log(-math.Log(0.99))))
}

func main() {
	plotFile := flag.String("plot", "", "draw the return levels in this `file`: .png, .svg or .pdf")
	cli.Main(func(ctx context.Context, in *cli.Input) error { return run(ctx, in, *plotFile) })
}

func run(ctx context.Context, in *cli.Input, plotFile string) error {
	levels, err := readLevels(in)
	if err != nil {
		return err
	}
	fit, err := cli.Fit(ctx, model, infer.Data{"level": levels})
	if err != nil {
		return err
	}
	level, err := fit.Delta(level100, 0.95)
	if err != nil {
		return err
	}
	format := "\n100-year sea level: %.3f m (SE %.3f), 95%% interval [%.3f, %.3f]\n"
	label := "Sea level at Port Pirie (m)"
	if in.Path != "" {
		format = "\n100-year level: %.6g (SE %.3g), 95%% interval [%.6g, %.6g]\n"
		label = "Return level of " + in.Columns[0]
	}
	e := level[0]
	fmt.Printf(format, e.Value, e.StdErr, e.Lower, e.Upper)
	if plotFile == "" {
		return nil
	}
	p, err := returnLevelPlot(fit, levels, label)
	if err != nil {
		return err
	}
	return picture.Save(p, 6*vg.Inch, 3.75*vg.Inch, plotFile)
}

// readLevels returns the one column to fit.
func readLevels(in *cli.Input) ([]float64, error) {
	if in.Path == "" && in.Columns == nil {
		in.Columns = []string{"level"}
	}
	x, err := in.Read(portPirie)
	if err != nil {
		return nil, err
	}
	if len(in.Columns) > 1 {
		return nil, fmt.Errorf("the model takes one column; choose it from %q with -columns", in.Columns)
	}
	return x.RawMatrix().Data, nil
}
