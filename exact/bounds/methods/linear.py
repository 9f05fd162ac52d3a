from truefront.exact.bounds.linear import LinearRelaxation as LinearRelaxation
