using System.ComponentModel;

namespace Pupl.Estimation.Models;

internal enum StateSpaceCode
{
    [Description("The season, trend and regressors of a state-space model leave some treated cells without a forecast.")]
    NoForecast = 3251,

    [Description("This method of inference does not allow for forecast errors that accumulate.")]
    ErrorsAccumulate = 3252,

    [Description("The normal intervals of a state-space model take no account of a correction.")]
    CorrectionUnseen = 3253,
}

internal static class StateSpaceNotices
{
    private const string Instead = "Use 'infer bootstrap'.";

    private const string WhatIdentifies =
        "Before treatment each place in the season must be seen, and each regressor must vary "
        + "apart from the season, the trend and the others. Drop what does not.";

    public static EstimationException NoForecast(string unit, string periods) => Refusal(
        StateSpaceCode.NoForecast,
        Stage.Model,
        $"statespace cannot forecast {unit} in {periods}. {WhatIdentifies}");

    public static EstimationException NotConformal() => Refusal(
        StateSpaceCode.ErrorsAccumulate,
        Stage.Inference,
        $"The conformal test would rank the growing forecast errors of statespace among one-step ones. {Instead}");

    public static Notice NormalWithCorrection() => Notice.Of(
        (int)StateSpaceCode.CorrectionUnseen,
        Stage.Inference,
        $"Normal intervals of statespace are the model's own, and know nothing of a correction. {Instead}");

    private static EstimationException Refusal(
        StateSpaceCode code, Stage stage, FormattableString message) =>
        new(Notice.Of((int)code, stage, message));
}
