.PHONY: test check api generate bench scale stream coverage

test: ## run the tests
	go test ./...

check: ## run everything that continuous integration does
	.ci/run

api: ## compare the exported API with the listings; ".ci/api list" makes them
	.ci/api

generate: ## rewrite the vector kernels from their generator
	go generate ./internal/numeric/kernel

bench: ## time paramcook beside TMB, lme4, PyTorch, C and Gorgonia
	go run ./bench/compare
	go run ./bench/groups
	cd cluster && go test -run '^$$' -bench . -benchtime 3x

scale: ## time and memory as rows, parameters and latent variables grow
	go run ./bench/scale
	go run ./bench/latent

stream: ## fit 100 million rows that are never in memory
	go run ./bench/stream

coverage: ## simulate how often the intervals hold the truth
	go run ./bench/coverage
