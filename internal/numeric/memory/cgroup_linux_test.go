package memory

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTheLowestCgroupCounts(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		unlimited.bytes: {},
		1000: {
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "1000\n",
		},
		2000: {
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/hidden\n0::/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
			"sys/fs/cgroup/memory/other/memory.limit_in_bytes": "1\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		assert.Equal(t, want, cgroupLimit(root).bytes)
	}
}
