package wire

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// collection sets the list or map dst from the field f of m.
func (d *decoder) collection(m *message, f *field, s slot, dst reflect.Value) (err error) {
	if err := d.descend(); err != nil {
		return err
	}
	if f.key != nil {
		err = d.entries(m, f, s, dst)
	} else {
		err = d.items(m, f, s, dst)
	}
	d.depth--
	return err
}

// items sets a slice or an array.
func (d *decoder) items(m *message, f *field, s slot, dst reflect.Value) error {
	if dst.Kind() == reflect.Array && dst.Len() != s.count {
		return fmt.Errorf("must have exactly %d items", dst.Len())
	}
	if dst.Kind() == reflect.Slice {
		if err := d.args.Spend(s.count, dst.Type().Elem().Size()); err != nil {
			return err
		}
		dst.Set(reflect.MakeSlice(dst.Type(), s.count, s.count))
	}
	return m.eachItem(f, s, func(i int, r raw) error {
		if err := d.item(f.value, r, dst.Index(i)); err != nil {
			return prependPath("["+strconv.Itoa(i)+"]", err)
		}
		return nil
	})
}

// item sets an item of a list or a map, which cannot be absent. An unset union stays nil, and an unset enum is refused.
func (d *decoder) item(v *value, r raw, dst reflect.Value) error {
	if v.kind == kindMessage && len(v.Wrappers) == 0 { // the usual case, in fewer calls
		_, err := d.message(v.message, r.bytes, dst)
		return err
	}
	isSet, err := d.value(v, r, dst)
	if err == nil && !isSet && v.kind == kindEnum {
		return v.message.notMember(0)
	}
	return err
}

// An estimate of the memory that a Go map takes beside its keys and values.
const (
	bytesPerMap   = 48
	bytesPerEntry = 16
	minEntries    = 8
)

// entries sets a map. An entry that lacks its key or its value has the zero one, and of equal keys the last wins.
func (d *decoder) entries(m *message, f *field, s slot, dst reflect.Value) error {
	t := dst.Type()
	if err := d.args.Spend(1, bytesPerMap); err != nil {
		return err
	}
	if err := d.args.Spend(max(s.count, minEntries), t.Key().Size()+t.Elem().Size()+bytesPerEntry); err != nil {
		return err
	}
	dst.Set(reflect.MakeMapWithSize(t, s.count))
	key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
	return m.eachItem(f, s, func(_ int, r raw) error {
		var slots [2]slot
		key.SetZero()
		value.SetZero()
		if _, err := d.scan(f.entry, r.bytes, slots[:]); err != nil {
			return err
		}
		if _, err := d.value(f.key, slots[entryKey].raw, key); err != nil {
			return keyError(f.key, slots[entryKey].raw, err)
		}
		if err := d.item(f.value, slots[entryValue].raw, value); err != nil {
			return prependPath(fmt.Sprintf("[%.64v]", key), err)
		}
		dst.SetMapIndex(key, value)
		return nil
	})
}

// keyError names a key that could not be read, as the client has sent it.
func keyError(key *value, r raw, err error) error {
	if isRequestError(err) {
		return err
	}
	var name string
	switch key.kind {
	case kindInt:
		name = strconv.FormatInt(r.signed(), 10)
	case kindUint:
		name = strconv.FormatUint(r.number, 10)
	default:
		name = strings.ToValidUTF8(string(r.bytes), "?")
	}
	return prependPath(fmt.Sprintf("[%.64s]", name), fmt.Errorf("has a key that %w", err))
}
