import type { EmulatorGap } from '../support/aws-deployment';

export const alarmGap: EmulatorGap = {
  difference:
    /^aws_cloudwatch_metric_alarm\.\S+ (actions_enabled|alarm_actions|alarm_description|dimensions|ok_actions|period|statistic|treat_missing_data)$/,
  reason: 'MiniStack leaves these out of its XML answer to DescribeAlarms, which is the form that provider 5 asks for.',
};
