package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const magic = "PAR1"

// footer is what reading needs of format.FileMetaData. Whatever writers put in its other
// fields, such as a key without a value, cannot make a file unreadable.
type footer struct {
	Schema     []format.SchemaElement `thrift:"2,required"`
	Rows       int64                  `thrift:"3,required"`
	RowGroups  []rowGroup             `thrift:"4,required"`
	Encryption *struct{}              `thrift:"8,optional"`
}

type rowGroup struct {
	Columns []struct {
		Chunk chunk `thrift:"3,optional"`
	} `thrift:"1,required"`
	Rows int64 `thrift:"3,required"`
}

// chunk is the pages of one column in a row group.
type chunk struct {
	Codec            format.CompressionCodec `thrift:"4,required"`
	Values           int64                   `thrift:"5,required"`
	FullSize         int64                   `thrift:"6,optional"`
	Size             int64                   `thrift:"7,required"`
	DataOffset       int64                   `thrift:"9,required"`
	DictionaryOffset int64                   `thrift:"11,optional"`
}

var errEncrypted = errors.New("the file is encrypted")

// footerBytes refuses a file that is not whole.
func footerBytes(in io.ReaderAt, fileSize int64) ([]byte, error) {
	var head [4]byte
	var tail [8]byte // the footer's length, and the mark again
	if _, err := in.ReadAt(head[:], 0); err != nil && err != io.EOF {
		return nil, unreadable(err)
	}
	if _, err := in.ReadAt(tail[:], fileSize-int64(len(tail))); err != nil && err != io.EOF {
		return nil, unreadable(err)
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	start := fileSize - int64(len(tail)) - size
	switch {
	case string(head[:]) == "PARE":
		return nil, errEncrypted
	case string(head[:]) != magic:
		return nil, errors.New("the file is not Parquet; open a text with package dataset")
	case string(tail[4:]) != magic || start < int64(len(head)):
		return nil, damaged("it has no footer, and may have been cut short")
	}
	data := make([]byte, size)
	if _, err := in.ReadAt(data, start); err != nil {
		return nil, unreadable(err)
	}
	return data, nil
}

func (f *footer) read(in io.ReaderAt, fileSize int64) error {
	data, err := footerBytes(in, fileSize)
	if err != nil {
		return err
	}
	// Decoding into an empty struct allocates nothing, and finds any list that is longer than the footer.
	for _, into := range []any{&struct{}{}, f} {
		if err := thrift.NewDecoder(new(thrift.CompactProtocol).NewReaderFromBytes(data)).Decode(into); err != nil {
			return damaged("its footer: %w", err)
		}
	}
	if f.Encryption != nil {
		return errEncrypted
	}
	return nil
}

// root returns the tree of columns. parquet-go builds one only from a file, so it gets the schema as a file without rows.
func (f *footer) root() (*pq.Column, error) {
	data, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{Schema: f.Schema})
	if err != nil {
		return nil, unreadable(err)
	}
	data = slices.Concat([]byte(magic), data, binary.LittleEndian.AppendUint32(nil, uint32(len(data))), []byte(magic))
	empty, err := pq.OpenFile(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, unreadable(err)
	}
	return empty.Root(), nil
}
