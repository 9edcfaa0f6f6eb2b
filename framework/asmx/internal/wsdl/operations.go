package wsdl

// Operations returns those that the document describes. The caller must not change them.
func (d *Document) Operations() []Operation { return d.service.Operations }
