export { startProxy } from '../traffic/proxy'
export { TrafficLearner } from '../traffic/traffic-learner'
export type {
  Drift,
  DriftFinding,
  Exchange,
  LearnedDocumentOptions,
  Message,
  ProxyOptions,
  RunningProxy,
} from '../../types/traffic'
