package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

var errCount = damaged("a page does not hold the number of values that it declares")

// decodeRuns fills dst from Parquet's hybrid of repeated and bit-packed runs of
// integers of the given width. It stops there, however long a run claims to be.
func decodeRuns(dst []uint32, src []byte, width int) error {
	for len(dst) > 0 {
		header, n := binary.Uvarint(src)
		if n <= 0 || width > 32 {
			return errCount
		}
		packed, count, size := header&1 == 1, int(min(header>>1, uint64(len(dst)))), (width+7)/8
		if packed { // in groups of eight
			count = min(8*count, len(dst))
			size = (count*width + 7) / 8
		}
		if size > len(src)-n {
			return errCount
		}
		run, data, bits, have := dst[:count], src[n:n+size], uint64(0), 0
		for i := range run {
			for ; have < width; have, data = have+8, data[1:] {
				bits |= uint64(data[0]) << have
			}
			if run[i] = uint32(bits & (1<<width - 1)); packed {
				bits, have = bits>>width, have-width
			}
		}
		dst, src = dst[count:], src[n+size:]
	}
	return nil
}

// skipDeltas returns what follows a delta-coded list, which must have n integers.
func skipDeltas(src []byte, n int) ([]byte, error) {
	next := func() int {
		v, size := binary.Uvarint(src)
		src = src[size:]
		return int(v)
	}
	block, miniblocks, count, _ := next(), next(), next(), next()
	if count != n || miniblocks <= 0 || block < miniblocks {
		return nil, errCount
	}
	for n--; n > 0; { // the header has the first
		next()
		widths := src[:miniblocks]
		src = src[miniblocks:]
		for i := 0; i < miniblocks && n > 0; i, n = i+1, n-block/miniblocks {
			src = src[min(len(src), int(widths[i])*block/miniblocks/8):]
		}
	}
	return src, nil
}

// decodeValues returns the n values of a page that has no dictionary, in the memory of spare if it can.
func decodeValues(t pq.Type, p page, n int, spare encoding.Values) (values encoding.Values, err error) {
	switch p.encoding {
	case format.RLE:
		if t.Kind() != pq.Boolean {
			return values, errors.New("only booleans can be in runs")
		}
		runs, _ := cutPrefixed(p.data)
		flags, bits := make([]uint32, n), make([]byte, (n+7)/8)
		err = decodeRuns(flags, runs, 1)
		for i, flag := range flags {
			bits[i/8] |= byte(flag) << (i % 8)
		}
		return encoding.BooleanValues(bits), err
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, err = skipDeltas(p.data, n)
	case format.DeltaByteArray: // the lengths of the prefixes, and then of the suffixes
		var rest []byte
		if rest, err = skipDeltas(p.data, n); err == nil {
			_, err = skipDeltas(rest, n)
		}
	case format.Plain, format.ByteStreamSplit:
	default:
		err = fmt.Errorf("the encoding %v is not supported", p.encoding)
	}
	if err != nil {
		return values, err
	}
	if values, err = t.Decode(t.NewValues(spare.Data()), p.data, pq.LookupEncoding(p.encoding)); err != nil {
		return values, unreadable(err)
	}
	data, offsets := values.Data()
	held := len(offsets) - 1
	if kind := t.Kind(); kind == pq.FixedLenByteArray {
		held = len(data) / t.Length()
	} else if kind != pq.ByteArray {
		held = 8 * len(data) / t.Length() // in bits
	}
	if held < n {
		return values, errCount
	}
	return values, nil
}
