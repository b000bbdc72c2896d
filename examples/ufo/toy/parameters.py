# A small model in the UFO format: two lepton families and one of quarks, a Majorana neutrino, and two operators.
from object_library import all_parameters, Parameter

ZERO = Parameter(name = 'ZERO', nature = 'internal', type = 'real', value = '0.0')

Gf = Parameter(name = 'Gf', nature = 'external', type = 'real', value = 1.1663788e-5, lhablock = 'SMINPUTS', lhacode = [ 2 ])
aS = Parameter(name = 'aS', nature = 'external', type = 'real', value = 0.12, lhablock = 'SMINPUTS', lhacode = [ 3 ])
MMU = Parameter(name = 'MMU', nature = 'external', type = 'real', value = 0.10566, lhablock = 'MASS', lhacode = [ 13 ])
MZ = Parameter(name = 'MZ', nature = 'external', type = 'real', value = 91.1876, lhablock = 'MASS', lhacode = [ 23 ])
MW = Parameter(name = 'MW', nature = 'external', type = 'real', value = 80.379, lhablock = 'MASS', lhacode = [ 24 ])
MN = Parameter(name = 'MN', nature = 'external', type = 'real', value = 60., lhablock = 'MASS', lhacode = [ 9900012 ])
WZ = Parameter(name = 'WZ', nature = 'external', type = 'real', value = 2.4952, lhablock = 'DECAY', lhacode = [ 23 ])
WW = Parameter(name = 'WW', nature = 'external', type = 'real', value = 2.085, lhablock = 'DECAY', lhacode = [ 24 ])
WN = Parameter(name = 'WN', nature = 'external', type = 'real', value = 0.01, lhablock = 'DECAY', lhacode = [ 9900012 ])
VmuN = Parameter(name = 'VmuN', nature = 'external', type = 'real', value = 0., lhablock = 'MIXING', lhacode = [ 2, 1 ])
clq = Parameter(name = 'clq', nature = 'external', type = 'real', value = 0., lhablock = 'DIM6', lhacode = [ 1 ])
cWtil = Parameter(name = 'cWtil', nature = 'external', type = 'real', value = 0., lhablock = 'DIM6', lhacode = [ 2 ])
Lambda = Parameter(name = 'Lambda', nature = 'external', type = 'real', value = 1000., lhablock = 'CUTOFF', lhacode = [ 1 ])

sw2 = Parameter(name = 'sw2', nature = 'internal', type = 'real', value = '1 - MW**2/MZ**2')
cw = Parameter(name = 'cw', nature = 'internal', type = 'real', value = 'MW/MZ')
gw = Parameter(name = 'gw', nature = 'internal', type = 'real', value = '2*2**0.25*MW*cmath.sqrt(Gf)')
ee = Parameter(name = 'ee', nature = 'internal', type = 'real', value = 'gw*cmath.sin(cmath.acos(cw))')
G = Parameter(name = 'G', nature = 'internal', type = 'real', value = '2*cmath.sqrt(cmath.pi*aS)')
