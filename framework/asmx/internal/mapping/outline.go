package mapping

// MemberFor returns the member of a struct that a request fills by the name, which may be an alias, or nil.
func (t *Type) MemberFor(name string) *Member {
	if s := t.lookup(name); s != nil {
		return s.member
	}
	return nil
}

// IsNumberType reports whether a Simple type of that name holds numbers.
func IsNumberType(name string) bool {
	return isInteger(name) || name == floatType || name == doubleType || name == decimalType
}

// MayBeMissing is IsOptional for a reply, where a default leaves nothing out.
func (m *Member) MayBeMissing() bool {
	if m.Field == nil || !m.Field.HasDefault {
		return m.IsOptional
	}
	cannotBeNil := m.isNullable && !m.IsNillable
	return !m.Type.IsValue() || cannotBeNil || m.mayBeAbsent || m.omitsEmpty || m.omitsZero || m.Field.IsBehindPointer()
}
