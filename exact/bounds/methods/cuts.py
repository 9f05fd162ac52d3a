from truefront.exact.bounds.cuts import Cutting as Cutting
