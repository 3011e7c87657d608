package redislevel

import (
	"encoding/binary"
	"hash/crc32"
)

// The package comment describes the encoding. lua/prelude.lua reads it too.
const (
	format       = 1
	headerSize   = 38
	checksumSize = 4

	flagHasVersion = 1 << 0
	flagAbsent     = 1 << 1
)

// record is an entry as Redis holds it.
type record struct {
	value             []byte
	tags              []string
	expiresAt, dropAt uint64 // milliseconds on Redis's clock; zero means never
	revision          uint64
	version           int64
	hasVersion        bool
	absent            bool
}

func checksum(data []byte) uint32 {
	return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) // the table is made once
}

func (r record) encode() []byte {
	var flags byte
	if r.hasVersion {
		flags |= flagHasVersion
	}
	if r.absent {
		flags |= flagAbsent
	}
	tagsSize := 0
	for _, tag := range r.tags {
		tagsSize += 4 + len(tag)
	}
	data := make([]byte, 0, headerSize+tagsSize+len(r.value)+checksumSize)
	data = append(data, format, flags)
	data = binary.BigEndian.AppendUint64(data, r.expiresAt)
	data = binary.BigEndian.AppendUint64(data, r.dropAt)
	data = binary.BigEndian.AppendUint64(data, r.revision)
	data = binary.BigEndian.AppendUint64(data, uint64(r.version))
	data = binary.BigEndian.AppendUint32(data, uint32(tagsSize))
	for _, tag := range r.tags {
		data = binary.BigEndian.AppendUint32(data, uint32(len(tag)))
		data = append(data, tag...)
	}
	data = append(data, r.value...)
	return binary.BigEndian.AppendUint32(data, checksum(data))
}

// decode returns false for anything that encode could not have produced. The
// record's value shares data's memory.
func decode(data []byte) (record, bool) {
	if len(data) < headerSize+checksumSize {
		return record{}, false
	}
	end := len(data) - checksumSize
	flags := data[1]
	if data[0] != format || flags&^(flagHasVersion|flagAbsent) != 0 ||
		checksum(data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return record{}, false
	}
	tags, value, ok := cutSized(data[headerSize-4 : end : end])
	r := record{
		value:      value,
		expiresAt:  binary.BigEndian.Uint64(data[2:]),
		dropAt:     binary.BigEndian.Uint64(data[10:]),
		revision:   binary.BigEndian.Uint64(data[18:]),
		version:    int64(binary.BigEndian.Uint64(data[26:])),
		hasVersion: flags&flagHasVersion != 0,
		absent:     flags&flagAbsent != 0,
	}
	for ok && len(tags) > 0 {
		var tag []byte
		tag, tags, ok = cutSized(tags)
		r.tags = append(r.tags, string(tag))
	}
	return r, ok
}

// cutSized splits off a field that starts with its 4-byte size.
func cutSized(data []byte) (field, rest []byte, ok bool) {
	if len(data) < 4 {
		return nil, nil, false
	}
	size, data := binary.BigEndian.Uint32(data), data[4:]
	if uint64(size) > uint64(len(data)) {
		return nil, nil, false
	}
	return data[:size], data[size:], true
}
