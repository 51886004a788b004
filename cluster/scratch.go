package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"
)

// findScratch settles the folder for the jobs' results, and tries it before any job depends on it.
func (d *driver) findScratch(ctx context.Context, given string) error {
	folder := cmp.Or(given, flagValue("temp_location"))
	if folder == "" && !workersAreLocal() {
		return errors.New("Options.Scratch is empty, and the runner's workers are not on this machine; " +
			"set it, or the flag temp_location, to a folder that they and the driver both reach")
	}
	d.scratch = strings.TrimSuffix(cmp.Or(folder, os.TempDir()), "/")
	err := d.retry(ctx, func() error {
		name := d.scratchName() + ".trial"
		defer remove(context.WithoutCancel(ctx), name)
		if err := writeFile(ctx, name, []byte("trial")); err != nil {
			return err
		}
		_, err := readFile(ctx, name)
		return err
	})
	if err != nil {
		return fmt.Errorf("Options.Scratch is %q, want a folder that can be written and read: %w", d.scratch, err)
	}
	return nil
}

// scratchName returns the start of a file's name that no other job or fit has.
func (d *driver) scratchName() string { return d.scratch + "/paramcook-" + rand.Text() }
