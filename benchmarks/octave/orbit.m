% The Mackey-Glass orbit at the delay 1, continued from the equilibrium's Hopf point by DDE-BIFTOOL in floating
% point. The last line of the output has its period and its largest Floquet multiplier but the trivial one.
warning('off', 'all');
for folder = {'ddebiftool', 'ddebiftool_utilities'}
  addpath(fullfile(getenv('DDE_BIFTOOL'), folder{1}));
end

blood = set_funcs('sys_rhs', @(x, p) 2 * x(1, 2, :) ./ (1 + x(1, 2, :) .^ 10) - x(1, 1, :), ...
                  'sys_tau', @() 1, 'x_vectorized', true);
rest = SetupStst(blood, 'x', 1, 'parameter', 0.1, 'contpar', 1, 'step', 0.05, ...
                 'max_step', [1, 0.05], 'max_bound', [1, 0.7]);
rest.method.continuation.plot = 0;
rest = br_stabl(blood, br_contn(blood, rest, 20), 0, 0);
onset = find(arrayfun(@(point) any(real(point.stability.l0) > 0), rest.point), 1);
orbits = SetupPsol(blood, rest, onset, 'degree', 6, 'intervals', 40, 'max_step', [1, 0.1], 'max_bound', [1, 1]);
orbits.method.continuation.plot = 0;
orbits = br_contn(blood, orbits, 60);
orbit = orbits.point(end);
multipliers = p_stabil(blood, orbit, orbits.method.stability).mu;
printf('\n%.15g %.15g\n', orbit.period, real(multipliers(2)));
