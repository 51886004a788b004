package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/dist"
	"github.com/paramcook/paramcook/graph"
	"github.com/paramcook/paramcook/infer"
	"github.com/paramcook/paramcook/param"
)

var (
	equation    = regexp.MustCompile(`(?ms)^\s*(y|log\[y\])\s*=(.*?)\+\s*e\s*$`)
	coefficient = regexp.MustCompile(`(?m)^\s*b\d+\s*=\s*(\S+\s+\S+\s+\S+)\s+\S+\s*$`)
	dataHeader  = regexp.MustCompile(`(?m)^Data:[ \t]+(y\b.*)$`)
)

// problem is one file of NIST's: response = mean + normal error.
type problem struct {
	response, mean string
	starts         [2][]float64
	certified      []float64
	data           infer.Data
}

func parse(text string) (*problem, error) {
	sides, header := equation.FindStringSubmatch(text), dataHeader.FindStringSubmatchIndex(text)
	rows := coefficient.FindAllStringSubmatch(text, -1)
	if sides == nil || header == nil || rows == nil {
		return nil, errors.New("want a model, its starting and certified values, and data")
	}
	p := &problem{response: sides[1], mean: sides[2], data: infer.Data{}}
	for _, row := range rows {
		v, err := numbers(row[1])
		if err != nil {
			return nil, err
		}
		p.starts[0], p.starts[1], p.certified = append(p.starts[0], v[0]), append(p.starts[1], v[1]), append(p.certified, v[2])
	}
	names := strings.Fields(text[header[2]:header[3]])
	values, err := numbers(text[header[1]:])
	if err != nil {
		return nil, err
	}
	for j, name := range names {
		var column []float64
		for i := j; i < len(values); i += len(names) {
			column = append(column, values[i])
		}
		p.data[name] = column
	}
	return p, nil
}

func numbers(text string) ([]float64, error) {
	var values []float64
	for word := range strings.FieldsSeq(text) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

// model returns the problem as a Gaussian likelihood. If its formulas cannot be
// read, building the likelihood stores the reason in failure.
func (p *problem) model(failure *error) infer.Model {
	return infer.Model{
		Params: param.NamedTuple(
			param.Field("b", param.Real(param.Shape(len(p.certified)))),
			param.Field("sigma", param.RealPositive()),
		),
		LogLik: func(q param.Nodes, d infer.Columns) *graph.Node {
			g := q.Get("b").Graph()
			names := map[string]*graph.Node{"pi": graph.Scalar(g, math.Pi)}
			for name := range p.data {
				names[name] = d.Get(name)
			}
			for i := range p.certified {
				names[fmt.Sprint("b", i+1)] = graph.Index(q.Get("b"), 0, i)
			}
			response, err1 := build(p.response, g, names)
			mean, err2 := build(p.mean, g, names)
			if *failure = errors.Join(err1, err2); *failure != nil {
				return nil
			}
			return dist.Normal(response, mean, q.Get("sigma"))
		},
	}
}
