from object_library import all_particles, Particle
import parameters as Param

a = Particle(pdg_code = 22, name = 'a', antiname = 'a', spin = 3, color = 1,
    mass = Param.ZERO, width = Param.ZERO, charge = 0)
Z = Particle(pdg_code = 23, name = 'Z', antiname = 'Z', spin = 3, color = 1,
    mass = Param.MZ, width = Param.WZ, charge = 0)
W__plus__ = Particle(pdg_code = 24, name = 'W+', antiname = 'W-', spin = 3, color = 1,
    mass = Param.MW, width = Param.WW, charge = 1)
W__minus__ = W__plus__.anti()
g = Particle(pdg_code = 21, name = 'g', antiname = 'g', spin = 3, color = 8,
    mass = Param.ZERO, width = Param.ZERO, charge = 0)
e__minus__ = Particle(pdg_code = 11, name = 'e-', antiname = 'e+', spin = 2, color = 1,
    mass = Param.ZERO, width = Param.ZERO, charge = -1)
e__plus__ = e__minus__.anti()
m__minus__ = Particle(pdg_code = 13, name = 'm-', antiname = 'm+', spin = 2, color = 1,
    mass = Param.MMU, width = Param.ZERO, charge = -1)
m__plus__ = m__minus__.anti()
ve = Particle(pdg_code = 12, name = 've', antiname = 've~', spin = 2, color = 1,
    mass = Param.ZERO, width = Param.ZERO, charge = 0)
ve__tilde__ = ve.anti()
vm = Particle(pdg_code = 14, name = 'vm', antiname = 'vm~', spin = 2, color = 1,
    mass = Param.ZERO, width = Param.ZERO, charge = 0)
vm__tilde__ = vm.anti()
u = Particle(pdg_code = 2, name = 'u', antiname = 'u~', spin = 2, color = 3,
    mass = Param.ZERO, width = Param.ZERO, charge = 2/3)
u__tilde__ = u.anti()
d = Particle(pdg_code = 1, name = 'd', antiname = 'd~', spin = 2, color = 3,
    mass = Param.ZERO, width = Param.ZERO, charge = -1/3)
d__tilde__ = d.anti()
N = Particle(pdg_code = 9900012, name = 'N', antiname = 'N', spin = 2, color = 1,
    mass = Param.MN, width = Param.WN, charge = 0)
G0 = Particle(pdg_code = 250, name = 'G0', antiname = 'G0', spin = 1, color = 1,
    mass = Param.MZ, width = Param.WZ, charge = 0, goldstone = True)
