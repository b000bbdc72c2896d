from object_library import all_vertices, Vertex
import particles as P
import couplings as C
import lorentz as L

V_1 = Vertex(name = 'V_1', particles = [ P.e__plus__, P.e__minus__, P.a ], color = [ '1' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_1})
V_2 = Vertex(name = 'V_2', particles = [ P.e__plus__, P.e__minus__, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL, L.FFV ], couplings = {(0,0):C.GC_2, (0,1):C.GC_3})
V_3 = Vertex(name = 'V_3', particles = [ P.m__plus__, P.m__minus__, P.a ], color = [ '1' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_1})
V_4 = Vertex(name = 'V_4', particles = [ P.m__plus__, P.m__minus__, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL, L.FFV ], couplings = {(0,0):C.GC_2, (0,1):C.GC_3})
V_5 = Vertex(name = 'V_5', particles = [ P.ve__tilde__, P.ve, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_4})
V_6 = Vertex(name = 'V_6', particles = [ P.vm__tilde__, P.vm, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_4})
V_7 = Vertex(name = 'V_7', particles = [ P.u__tilde__, P.u, P.a ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_5})
V_8 = Vertex(name = 'V_8', particles = [ P.u__tilde__, P.u, P.Z ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFVL, L.FFV ], couplings = {(0,0):C.GC_4, (0,1):C.GC_6})
V_9 = Vertex(name = 'V_9', particles = [ P.u__tilde__, P.u, P.g ], color = [ 'T(3,2,1)' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_7})
V_10 = Vertex(name = 'V_10', particles = [ P.d__tilde__, P.d, P.a ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_8})
V_11 = Vertex(name = 'V_11', particles = [ P.d__tilde__, P.d, P.Z ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFVL, L.FFV ], couplings = {(0,0):C.GC_2, (0,1):C.GC_9})
V_12 = Vertex(name = 'V_12', particles = [ P.d__tilde__, P.d, P.g ], color = [ 'T(3,2,1)' ],
    lorentz = [ L.FFV ], couplings = {(0,0):C.GC_7})
V_13 = Vertex(name = 'V_13', particles = [ P.e__plus__, P.ve, P.W__minus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_14 = Vertex(name = 'V_14', particles = [ P.ve__tilde__, P.e__minus__, P.W__plus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_15 = Vertex(name = 'V_15', particles = [ P.m__plus__, P.vm, P.W__minus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_16 = Vertex(name = 'V_16', particles = [ P.vm__tilde__, P.m__minus__, P.W__plus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_17 = Vertex(name = 'V_17', particles = [ P.d__tilde__, P.u, P.W__minus__ ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_18 = Vertex(name = 'V_18', particles = [ P.u__tilde__, P.d, P.W__plus__ ], color = [ 'Identity(1,2)' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_10})
V_19 = Vertex(name = 'V_19', particles = [ P.m__plus__, P.N, P.W__minus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_11})
V_20 = Vertex(name = 'V_20', particles = [ P.N, P.m__minus__, P.W__plus__ ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_11})
V_21 = Vertex(name = 'V_21', particles = [ P.vm__tilde__, P.N, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_12})
V_22 = Vertex(name = 'V_22', particles = [ P.N, P.vm, P.Z ], color = [ '1' ],
    lorentz = [ L.FFVL ], couplings = {(0,0):C.GC_12})
V_23 = Vertex(name = 'V_23', particles = [ P.a, P.W__minus__, P.W__plus__ ], color = [ '1' ],
    lorentz = [ L.VVV, L.VVVtil ], couplings = {(0,0):C.GC_13, (0,1):C.GC_14})
V_24 = Vertex(name = 'V_24', particles = [ P.Z, P.W__minus__, P.W__plus__ ], color = [ '1' ],
    lorentz = [ L.VVV ], couplings = {(0,0):C.GC_15})
V_25 = Vertex(name = 'V_25', particles = [ P.e__plus__, P.e__minus__, P.u__tilde__, P.u ], color = [ 'Identity(3,4)' ],
    lorentz = [ L.FFFF ], couplings = {(0,0):C.GC_16})
