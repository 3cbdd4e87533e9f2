# How much of two headline scores has another source. These models measure that, and are not for use.
version: 1
paper: Checks of the baselines' scores
data:
  public: [adhd-children, physionet-imagery-full]

defaults:
  protocols: [cross-subject]

experiments:
  mains:
    description: The channels' covariance at the mains frequency alone
    extends: baselines/correlations
    only: [adhd-children]
    cleaning: {highpass: 48, lowpass: 52}
    representation: {correlation: false}

  after-the-cue:
    description: The 8 to 32 Hz band without the cue's first half second, and without the channels around the eyes
    extends: baselines/recentred-tangent
    only: [physionet-imagery-full]
    epochs: {start: 0.5, duration: 2.5, exclude: [eyes]}
    cleaning: {lowpass: 32}
