package guard

import "fmt"

// caught is a panic on its way from a worker to the goroutine that waits for it.
type caught struct{ value any }

func (c caught) Error() string { return fmt.Sprint("panic: ", c.value) }

// Catch, if deferred, stops a panic and stores it in *err. A worker that may run
// a user's code defers it, since its panic would end the process.
func Catch(err *error) {
	if r := recover(); r != nil {
		*err = caught{r}
	}
}

// Repanic resumes the first panic that [Catch] has stored in errs, if there is one.
func Repanic(errs ...error) {
	for _, err := range errs {
		if c, ok := err.(caught); ok {
			panic(c.value)
		}
	}
}
