// Volatility fits a state-space model to the daily returns of the DAX: the logarithm
// of their variance is hidden, and follows a stationary autoregression.
//
// The data are log-returns in percent for 1991–1998, from R's EuStockMarkets, provided
// by Erste Bank AG. With -plot FILE it also draws the smoothed volatility with its band.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/paramcook/paramcook/dataset"
	"github.com/paramcook/paramcook/formula"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/internal/display/picture"
	"github.com/paramcook/paramcook/param"
)

//go:embed dax.csv
var dax string

func model(days int) infer.Model {
	return infer.Model{
		Params: param.NamedTuple(
			param.Field("mu", param.Real()),
			param.Field("phi", param.RealBounded(-1, 1)),
			param.Field("sigma", param.RealPositive()),
			param.Field("h", infer.Latent(param.Real(param.Shape(days)))),
		),
		LogLik: formula.LogLik(`
			first := Normal(h[0], 0, sigma / Sqrt(1 - phi*phi))
			first + Sum(Normal(h[1:], phi*h[:-1], sigma)) + Sum(Normal(y, Mean(y), Exp((mu + h)/2)))`),
	}
}

// fitReturns returns the fit, the returns, and the logarithm of each day's standard deviation.
func fitReturns(ctx context.Context) (*infer.Fit, []float64, []infer.Estimate, error) {
	table, err := dataset.Read(strings.NewReader(dax), nil)
	if err != nil {
		return nil, nil, nil, err
	}
	data, report, err := table.Data(dataset.Selection{"y": dataset.Vector("DAX")})
	if err != nil {
		return nil, nil, nil, err
	}
	fit, err := infer.MLE(ctx, model(report.Rows), data, nil)
	if err != nil {
		return nil, nil, nil, err
	}
	logSDs, err := fit.Delta(formula.Of(`(mu + h) / 2`), 0.95)
	return fit, data["y"].([]float64), logSDs, err
}

func main() {
	plotFile := flag.String("plot", "", "draw the volatility in this `file`: .png, .svg or .pdf")
	flag.Parse()
	if err := run(context.Background(), *plotFile); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, plotFile string) error {
	fit, returns, logSDs, err := fitReturns(ctx)
	if err != nil {
		return err
	}
	if fmt.Print(fit); plotFile == "" {
		return nil
	}
	return picture.Save(volatilityPlot(returns, logSDs), 8*vg.Inch, 3.5*vg.Inch, plotFile)
}
