from object_library import all_lorentz, Lorentz

FFV = Lorentz(name = 'FFV', spins = [ 2, 2, 3 ],
    structure = 'Gamma(3,2,1)')
FFVL = Lorentz(name = 'FFVL', spins = [ 2, 2, 3 ],
    structure = 'Gamma(3,2,-1)*ProjM(-1,1)')
VVV = Lorentz(name = 'VVV', spins = [ 3, 3, 3 ],
    structure = 'Metric(1,2)*(P(3,1) - P(3,2)) + Metric(2,3)*(P(1,2) - P(1,3)) + Metric(3,1)*(P(2,3) - P(2,1))')
VVVtil = Lorentz(name = 'VVVtil', spins = [ 3, 3, 3 ],
    structure = 'Epsilon(1,2,3,-1)*P(-1,1)')
FFFF = Lorentz(name = 'FFFF', spins = [ 2, 2, 2, 2 ],
    structure = 'Gamma(-1,2,-2)*Gamma(-1,4,-3)*ProjM(-3,3)*ProjM(-2,1)')
