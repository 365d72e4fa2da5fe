"""The formats of benchmark libraries, whose specifications fix what each field means. Each gives an `Instance`."""
