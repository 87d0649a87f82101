include "tablegen/rule.td"
