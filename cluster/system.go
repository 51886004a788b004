package cluster

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
)

// idle holds the clients of each scheme that are not in use, since making one for GCS or S3 fetches credentials.
var idle = struct {
	sync.Mutex
	clients map[string][]filesystem.Interface
}{clients: map[string][]filesystem.Interface{}}

// schemeOf returns "gs" for gs://bucket/rows, and "" for a local path.
func schemeOf(path string) string {
	scheme, _, found := strings.Cut(path, "://")
	if !found {
		return ""
	}
	return scheme
}

// onSystemOf calls use with the file system that has a path. A client that fails is not used again.
func onSystemOf(ctx context.Context, path string, use func(filesystem.Interface) error) error {
	client, err := takeClient(ctx, path)
	if err != nil {
		return err
	}
	if err := use(client); err != nil {
		client.Close()
		return err
	}
	idle.Lock()
	defer idle.Unlock()
	scheme := schemeOf(path)
	idle.clients[scheme] = append(idle.clients[scheme], client)
	return nil
}

func takeClient(ctx context.Context, path string) (filesystem.Interface, error) {
	scheme := schemeOf(path)
	idle.Lock()
	clients := idle.clients[scheme]
	if len(clients) == 0 {
		idle.Unlock()
		return newClient(ctx, path)
	}
	defer idle.Unlock()
	idle.clients[scheme] = clients[:len(clients)-1]
	return clients[len(clients)-1], nil
}

func newClient(ctx context.Context, path string) (_ filesystem.Interface, err error) {
	defer func() {
		if problem := recover(); problem != nil { // as Beam's clients for GCS and S3 report a failure
			err = fmt.Errorf("connecting to %s://: %v", schemeOf(path), problem)
		}
	}()
	client, err := filesystem.New(context.WithoutCancel(ctx), path) // it outlives the call
	if err != nil {
		return nil, lasting{err}
	}
	return client, nil
}

func readFile(ctx context.Context, name string) (data []byte, err error) {
	err = onSystemOf(ctx, name, func(s filesystem.Interface) (err error) {
		data, err = filesystem.Read(ctx, s, name)
		return err
	})
	return data, err
}

func writeFile(ctx context.Context, name string, data []byte) error {
	return onSystemOf(ctx, name, func(s filesystem.Interface) error { return filesystem.Write(ctx, s, name, data) })
}

func exists(ctx context.Context, name string) (found bool) {
	onSystemOf(ctx, name, func(s filesystem.Interface) error {
		_, err := filesystem.Read(ctx, s, name)
		found = err == nil
		return nil // a file that is absent is no fault of the client
	})
	return found
}

// isAbsent is true only if a listing says so, since each file system has its own error for a file that is not there.
func isAbsent(ctx context.Context, name string) bool {
	names, err := match(ctx, name)
	return err == nil && len(names) == 0
}

// remove removes a file, if it exists and its file system can.
func remove(ctx context.Context, name string) {
	onSystemOf(ctx, name, func(s filesystem.Interface) error {
		if remover, ok := s.(filesystem.Remover); ok {
			remover.Remove(ctx, name)
		}
		return nil
	})
}
