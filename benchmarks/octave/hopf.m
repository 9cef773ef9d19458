% The first Hopf point of the Mackey-Glass equation for delays from 0.1 to 0.7, and its Lyapunov coefficient,
% by DDE-BIFTOOL in floating point. The last line of the output has both.
warning('off', 'all');
for folder = {'ddebiftool', 'ddebiftool_utilities', 'ddebiftool_extra_nmfm'}
  addpath(fullfile(getenv('DDE_BIFTOOL'), folder{1}));
end

mackey_glass = set_funcs('sys_rhs', @(x, p) 2 * x(1, 2, :) ./ (1 + x(1, 2, :) .^ 10) - x(1, 1, :), ...
                         'sys_tau', @() 1, 'x_vectorized', true);
branch = SetupStst(mackey_glass, 'x', 1, 'parameter', 0.1, 'contpar', 1, 'step', 0.05, ...
                   'max_step', [1, 0.05], 'max_bound', [1, 0.7]);
branch.method.continuation.plot = 0;
branch = br_stabl(mackey_glass, br_contn(mackey_glass, branch, 20), 0, 0);
is_unstable = arrayfun(@(point) any(real(point.stability.l0) > 0), branch.point);
hopf = SetupHopf(mackey_glass, branch, find(is_unstable, 1), 'contpar', 1);
hopf = nmfm_hopf(mackey_glass, hopf.point(1));
printf('\n%.15g %.15g\n', hopf.parameter(1), hopf.nmfm.L1);
