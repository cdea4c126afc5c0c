"""Dynare's commands and blocks, by what the reader does with them."""

DECLARATIONS = {"var", "varexo", "varexo_det", "parameters"}

# The economy is as it stands at the first of these.
SOLVING = {"stoch_simul", "estimation", "method_of_moments"}
# These leave the estimated parameters at values drawn from their priors, and so count too.
DRAWING = {"identification", "dynare_sensitivity", "prior_function"}
# The scenario is as it stands at the first of these, and so is the economy if nothing solves it.
FORESEEING = {"simul", "perfect_foresight_solver"}
SIMULATING = {*FORESEEING, "occbin_solver"}
SETTING_UP = {"perfect_foresight_setup", "occbin_setup"}
RAMSEY = {"ramsey_model", "ramsey_policy"}

_FORESIGHT = "perfect foresight is read only from `shocks`, around one steady state. Use those"
_TRENDS = "trending variables are not supported. State the model in detrended variables"
_EDITS = "later changes to a model are not supported. Edit its declarations and equations"
_AUXILIARY = "auxiliary models of expectations are not supported. Write them as equations"

# These change the model wherever they stand.
REFUSED = {
    "discretionary_policy": "discretion is not supported. State its conditions as equations",
    "ramsey_constraints": "a planner's bounds are not supported. Remove them",
    **dict.fromkeys(["trend_var", "log_trend_var"], _TRENDS),
    **dict.fromkeys(["change_type", "var_remove", "model_remove", "model_replace"], _EDITS),
    **dict.fromkeys(["var_expectation_model", "pac_model", "pac_target_info"], _AUXILIARY),
}
# These do so only before the model is solved.
REFUSED_BEFORE = {
    "osr": "optimal simple rules are not supported. Set the rule's coefficients",
    **dict.fromkeys(["endval", "extended_path"], _FORESIGHT),
    "perfect_foresight_with_expectation_errors_setup": _FORESIGHT,
    "homotopy_setup": "a homotopy is not supported. Give the parameters their final values",
    "initval_file": "values are not loaded from files. Give them in `initval`",
    "sigma_e": "this old form is not supported. Use a `shocks` block",
    "estimated_params_remove": "this is not supported. Edit `estimated_params` itself",
}

_BLOCKS = """
    conditional_forecast_paths deterministic_trends endval epilogue estimated_params
    estimated_params_bounds estimated_params_init estimated_params_remove filter_initial_state
    generate_irfs heteroskedastic_shocks histval homotopy_setup init2shocks initval
    irf_calibration matched_irfs matched_irfs_weights matched_moments model model_replace
    moment_calibration mshocks observation_trends occbin_constraints optim_weights
    osr_params_bounds pac_target_info ramsey_constraints shock_groups shocks steady_state_model
    svar_identification
"""
_OTHERS = """
    bvar_density bvar_forecast calib_smoother check compilation_setup conditional_forecast
    dsample dynare_sensitivity dynasave dynatype evaluate_planner_objective external_function
    forecast histval_file identification initial_condition_decomposition markov_switching
    model_comparison model_diagnostics model_info model_local_variable model_options
    ms_estimation occbin_graph occbin_write_regimes osr_params periods planner_objective
    plot_conditional_forecast plot_shock_decomposition posterior_function
    predetermined_variables prior_function realtime_shock_decomposition resid rplot
    save_params_and_steady_state sbvar set_time shock_decomposition smoother2histval
    squeeze_shock_decomposition steady svar trend_component_model unit_root_vars var_model
    varexobs varobs write_latex_dynamic_model write_latex_original_model
    write_latex_static_model write_latex_steady_state_model load_params_and_steady_state
"""
BLOCKS = set(_BLOCKS.split())
COMMANDS = {
    *DECLARATIONS,
    *SOLVING,
    *SIMULATING,
    *SETTING_UP,
    *RAMSEY,
    *REFUSED,
    *REFUSED_BEFORE,
    *_OTHERS.split(),
}
