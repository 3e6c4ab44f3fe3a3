package policies

// Filtered puts a policy that is not registered behind a filter.
func Filtered(definition Definition, filter string) Spec {
	args := Args{values: map[string]string{"admit": filter}}
	return Spec{filter, behindFilter(definition, args), args}
}
