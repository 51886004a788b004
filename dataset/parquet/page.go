package parquet

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// readBuffer makes few requests of a remote file, and is small beside a page.
const readBuffer = 64 << 10

// maxUndeclaredPage is how large a page may unpack beyond what the footer declares, since some writers
// put 0 there, or the compressed size. Writers aim at pages of 1 to 100 MB, and a damaged size can reach 2 GiB.
const maxUndeclaredPage = 256 << 20

// page is a page of a column that is not repeated, after decompression.
type page struct {
	isDictionary bool
	count        int // of rows, or of the dictionary's entries
	encoding     format.Encoding
	levels       []byte // the runs that tell which rows are null
	data         []byte
}

// pageHeader is format.PageHeader without the statistics, whose lengths would be allocated unchecked.
type pageHeader struct {
	Type     format.PageType `thrift:"1,required"`
	FullSize int32           `thrift:"2,required"`
	Size     int32           `thrift:"3,required"`
	CRC      int32           `thrift:"4,optional"`
	V1       struct {
		Count         int32           `thrift:"1,required"`
		Encoding      format.Encoding `thrift:"2,required"`
		LevelEncoding format.Encoding `thrift:"3,required"`
	} `thrift:"5,optional"`
	Dictionary struct {
		Count int32 `thrift:"1,required"`
	} `thrift:"7,optional"`
	V2 struct {
		Count          int32             `thrift:"1,required"`
		Encoding       format.Encoding   `thrift:"4,required"`
		LevelSize      int32             `thrift:"5,required"`
		RepetitionSize int32             `thrift:"6,required"`
		IsCompressed   thrift.Null[bool] `thrift:"7,optional"`
	} `thrift:"8,optional"`
}

// pageReader reads a column's pages in one row group. Unlike the reader of
// parquet-go, it checks each size against the footer before it allocates.
type pageReader struct {
	chunk            *chunk
	nullable         bool
	rows             int64 // in the pages to come
	in               *bufio.Reader
	packed, unpacked []byte
}

func (r *pageReader) start(f *file, chunk *chunk) {
	offset := chunk.DictionaryOffset
	if offset == 0 {
		offset = chunk.DataOffset
	}
	if r.in == nil {
		r.in = bufio.NewReaderSize(nil, readBuffer)
	}
	r.in.Reset(io.NewSectionReader(&f.summed, offset, chunk.Size))
	r.chunk, r.rows = chunk, chunk.Values
}

// next returns a page that is valid until the next call.
func (r *pageReader) next() (p page, err error) {
	var h pageHeader
	if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(r.in)).Decode(&h); err != nil {
		return p, unreadable(err)
	}
	size, fullSize, plain, codec := int(h.Size), int(h.FullSize), 0, r.chunk.Codec
	switch v1, v2, d := &h.V1, &h.V2, &h.Dictionary; {
	case h.Type == format.DictionaryPage && int64(d.Count) <= 8*int64(fullSize): // an entry has at least a bit
		p = page{isDictionary: true, count: int(d.Count), encoding: format.Plain}
	case h.Type == format.DataPage && (!r.nullable || v1.LevelEncoding == format.RLE):
		p = page{count: int(v1.Count), encoding: v1.Encoding}
	case h.Type == format.DataPageV2: // whose levels are never compressed
		p, plain = page{count: int(v2.Count), encoding: v2.Encoding}, int(v2.RepetitionSize)+int(v2.LevelSize)
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	default:
		return p, damaged("a page is of no known form")
	}
	if !p.isDictionary {
		r.rows -= int64(p.count)
	}
	if min(p.count, plain, size-plain, fullSize-plain) < 0 || !r.hasRoomFor(&h) {
		return p, damaged("the sizes of a page do not fit its column")
	}
	r.packed, r.unpacked = resize(r.packed, size), resize(r.unpacked, fullSize-plain)
	if _, err := io.ReadFull(r.in, r.packed); err != nil {
		return p, unreadable(err)
	} else if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(r.packed) {
		return p, damaged("a page does not match its checksum")
	}
	if p.data, err = decompress(codec, r.unpacked, r.packed[plain:]); err != nil {
		return p, unreadable(fmt.Errorf("%v: %w", codec, err))
	}
	if h.Type == format.DataPageV2 {
		p.levels = r.packed[h.V2.RepetitionSize:plain]
	} else if h.Type == format.DataPage && r.nullable {
		p.levels, p.data = cutPrefixed(p.data)
	}
	return p, nil
}

func (r *pageReader) hasRoomFor(h *pageHeader) bool {
	return r.rows >= 0 && int64(h.Size) <= r.chunk.Size && int64(h.FullSize) <= max(r.chunk.FullSize, r.chunk.Size, maxUndeclaredPage)
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// cutPrefixed parts data after as many bytes as its first four give. It panics if there are fewer.
func cutPrefixed(data []byte) (head, rest []byte) {
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:]
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) { return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) })

// decompress returns as many bytes as dst has, in its memory if need be.
func decompress(codec format.CompressionCodec, dst, src []byte) (data []byte, err error) {
	switch length, _ := binary.Uvarint(src); {
	case codec == format.Uncompressed || len(dst) == 0:
		return src[:min(len(src), len(dst))], nil
	case codec == format.Lz4Raw:
		n, lz4Err := lz4.UncompressBlock(src, dst)
		data, err = dst[:max(0, n)], lz4Err
	case codec == format.Zstd:
		var d *zstd.Decoder
		if d, err = zstdDecoder(); err == nil {
			data, err = d.DecodeAll(src, dst[:0])
		}
	case codec != format.Snappy || length == uint64(len(dst)): // which Snappy would allocate
		data, err = pq.LookupCompressionCodec(codec).Decode(dst, src)
	}
	if err == nil && len(data) != len(dst) {
		err = errors.New("a page does not have its declared size")
	}
	return data, err
}
