.PHONY: test check bench generate

test: ## run the tests
	go test ./...

check: ## run everything that continuous integration does
	.ci/run

bench: ## time paramcook beside TMB, PyTorch, C and Gorgonia
	go run ./bench/compare

generate: ## rewrite the vector kernels from their generator
	go generate ./internal/kernel
