package main

import (
	"crypto/sha256"
	"embed"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/paramcook/paramcook/bench/internal/workload"
)

//go:embed peers/*.py peers/*.R peers/*.cpp peers/*.c
var sources embed.FS

// peer is another implementation of the models. One that cannot run a model returns a nil result.
type peer struct {
	name    string
	measure func(b benchmark, problem workload.Problem, folder string) (result, error)
}

// program is a peer that runs as a command, in a folder that holds its files.
type program struct {
	name, install string
	files         []string
	probe         []string // succeeds if it is installed
	build, run    []string
	coreOnly      bool
	lacks         []string // the families that it has no model of
}

func programs() []program {
	python := "/usr/bin/python3" // where Debian's PyTorch is, whatever comes first on the path
	if exec.Command(python, "-c", "import torch").Run() != nil {
		python = "python3"
	}
	return []program{{
		name: "TMB", install: "apt-get install r-cran-tmb r-cran-rcppeigen r-base-dev", files: []string{"models.R", "models.cpp", "recursions.cpp"},
		probe: []string{"Rscript", "-e", "library(TMB); library(RcppEigen)"},
		build: []string{"Rscript", "models.R"}, run: []string{"Rscript", "models.R"},
	}, {
		name: "PyTorch", install: "apt-get install python3-torch libopenblas0-pthread", files: []string{"models.py"},
		probe: []string{python, "-c", "import torch"}, run: []string{python, "models.py"},
		lacks: []string{"kalman", "hmm"}, // a loop over time in Python takes seconds
	}, {
		name: "C", install: "apt-get install gcc libc6-dev", files: []string{"gradients.c"}, coreOnly: true,
		probe: []string{"gcc", "--version"},
		build: []string{"gcc", "-O3", "-march=native", "-ffast-math", "gradients.c", "-o", "gradients", "-lmvec", "-lm"},
		run:   []string{"./gradients"},
	}}
}

// preparePeers builds the wanted peers, and returns a note on each that is missing.
func preparePeers(wanted []string) (peers []peer, notes []string, err error) {
	if slices.Contains(wanted, "Gorgonia") {
		peers = append(peers, peer{"Gorgonia", measureTape})
	}
	for _, p := range programs() {
		if !slices.Contains(wanted, p.name) {
			continue
		}
		if _, err := command("", p.probe...); err != nil {
			notes = append(notes, fmt.Sprintf("%s is missing. On Debian: `%s`.", p.name, p.install))
			continue
		}
		home, err := p.prepare()
		if err != nil {
			return nil, nil, fmt.Errorf("building the %s models: %w", p.name, err)
		}
		peers = append(peers, peer{p.name, func(b benchmark, problem workload.Problem, folder string) (result, error) {
			return p.measure(home, b, problem, folder)
		}})
	}
	return peers, notes, nil
}

// prepare builds p in a cache folder named after its sources, since TMB takes a minute to compile.
func (p program) prepare() (home string, err error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	contents := make([][]byte, len(p.files))
	for i, name := range p.files {
		if contents[i], err = sources.ReadFile("peers/" + name); err != nil {
			return "", err
		}
	}
	home = filepath.Join(cache, "paramcook-bench", fmt.Sprintf("%.8x", sha256.Sum256(slices.Concat(contents...))))
	if err := os.MkdirAll(home, 0o755); err != nil {
		return "", err
	}
	for i, name := range p.files {
		path := filepath.Join(home, name)
		if _, err := os.Stat(path); err == nil {
			continue
		}
		if err := os.WriteFile(path, contents[i], 0o644); err != nil {
			return "", err
		}
	}
	if p.build != nil {
		log.Printf("building the %s models", p.name)
		_, err = command(home, p.build...)
	}
	return home, err
}

func (p program) measure(home string, b benchmark, problem workload.Problem, folder string) (result, error) {
	if p.coreOnly && !b.core || slices.Contains(p.lacks, b.family.Name) {
		return nil, nil
	}
	_, columns := problem.Table.Dims()
	args := append(slices.Clone(p.run), b.family.Name, strconv.Itoa(b.rows), strconv.Itoa(columns), folder)
	if b.core {
		args = append(args, "fit")
	}
	output, err := command(home, args...)
	if err != nil {
		return nil, err
	}
	r, err := parseResult(output)
	if err == nil && r["gradient"] == nil {
		err = fmt.Errorf("no gradient in the output %q", output)
	}
	return r, err
}

// environment keeps a peer to one thread, and has glibc hold on to freed memory:
// PyTorch would otherwise spend much of its time in page faults.
var environment = []string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=17179869184"}

// command runs args and returns the standard output.
func command(dir string, args ...string) (string, error) {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), environment...)
	output, err := cmd.Output()
	if exit, ok := err.(*exec.ExitError); ok {
		err = fmt.Errorf("%w\n%s", err, exit.Stderr)
	}
	return string(output), err
}

// writeProblem stores the data, row by row, and the point, as raw float64 values.
func writeProblem(folder string, problem workload.Problem) error {
	for name, numbers := range map[string][]float64{"data": problem.Table.RawMatrix().Data, "point": problem.Point} {
		raw, err := binary.Append(nil, binary.NativeEndian, numbers)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, name), raw, 0o644); err != nil {
			return err
		}
	}
	return nil
}
